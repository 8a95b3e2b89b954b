"""Running a submission's cells, so that a hang or a dead kernel costs only the cell at fault."""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook, new_output
from nbgrader.preprocessors import Execute

from .problem_sets import Files
from .startup import INSTALLERS

TIMED_OUT, KERNEL_DIED, NOT_RUN = "timed out", "kernel died", "not run"
MAX_KERNELS = 20
MAX_OUTPUTS, MAX_OUTPUT_SIZE = 100, 5 * 10**6  # kept of one cell, the size in characters

STARTUP = str(Path(__file__).with_name("startup.py"))

# Found before the real pip, however that is called. It succeeds, so that the cell goes on.
IDLE_PIP = """
import sys
def main(*arguments):
    return 0
for name in ("_internal", "_internal.cli", "_internal.cli.main"):
    sys.modules["pip." + name] = sys.modules[__name__]
"""


class Settings(NamedTuple):
    timeout: int  # seconds for one cell
    seed: int  # of the hidden tests
    rerun: bool = False  # whether to ignore the runs that were saved


class Run(Execute):
    """nbgrader's executor, which would otherwise hold all that an endless loop prints."""

    def output(self, outs: list[Any], msg: dict[str, Any], *rest: Any) -> NotebookNode | None:
        decides_a_mark = msg["msg_type"] in ("error", "execute_result")
        if not decides_a_mark and (
            len(outs) >= MAX_OUTPUTS or _size(msg["content"]) + _size(outs) > MAX_OUTPUT_SIZE
        ):
            return None
        return super().output(outs, msg, *rest)

    def clear_output(self, *arguments: Any) -> None:
        """Errors stay, even if the student's code clears the cell's output."""

    def on_cell_executed(self, **details: Any) -> None:
        super().on_cell_executed(**details)
        # exit() takes effect a moment later, and the next cell would get the blame.
        payloads = details["execute_reply"]["content"].get("payload", [])
        if any(payload.get("source") == "ask_exit" for payload in payloads):
            raise DeadKernelError("exit() was called")


def _size(content: Any) -> int:
    if isinstance(content, dict | list):
        return sum(map(_size, content.values() if isinstance(content, dict) else content))
    return len(content) if isinstance(content, str) else 0


def run_cells(cells: list[NotebookNode], settings: Settings, files: Files) -> None:
    """Run `cells` in a new folder that holds `files`, and leave each one's outputs in it.

    After a cell hangs or kills the kernel, the others run again in a new kernel without it.
    """
    remaining = list(cells)
    for _ in range(MAX_KERNELS):
        culprit = _run_until_stopped(remaining, settings, files)
        if culprit is None:
            return
        del remaining[culprit]
    for cell in remaining[culprit:]:
        _fail(cell, NOT_RUN, f"{MAX_KERNELS} cells before it hung or killed the kernel")


def _run_until_stopped(cells: list[NotebookNode], settings: Settings, files: Files) -> int | None:
    """The index of the first cell that hangs or kills the kernel, if one does."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workspace = os.path.join(scratch, "work")
        os.mkdir(workspace)
        for name, content in files.items():
            Path(workspace, name).parent.mkdir(parents=True, exist_ok=True)
            Path(workspace, name).write_bytes(content)
        # An indented import is a student's own test for Colab, and should fail as on a laptop.
        colab = any(re.search(r"(?m)^(from|import) google\b.*colab", c.source) for c in cells)
        startup = f"__import__('runpy').run_path({STARTUP!r})['prepare']({colab})"
        run = Run(
            timeout=settings.timeout,
            interrupt_on_timeout=False,
            error_on_timeout={},
            raise_on_iopub_timeout=False,
            shutdown_kernel="immediate",
            record_timing=False,
        )
        run.nb, run.km = new_notebook(), _kernel_manager(scratch)
        run.nb.cells = [*cells, new_code_cell(startup)]
        run.log.disabled = True
        run.reset_execution_trackers()
        environment = {
            **os.environ,
            **_without_installers(Path(scratch, "installers")),
            "COURSE_SEED": str(settings.seed),
            "IPYTHONDIR": scratch,
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "NBGRADER_EXECUTION": "autograde",
            "OMP_NUM_THREADS": "1",
        }
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with run.setup_kernel(cleanup_kc=True, cwd=workspace, env=environment, **quiet):
            run.execute_cell(run.nb.cells[-1], len(cells))
            for index, cell in enumerate(cells):
                try:
                    run.execute_cell(cell, index)
                except CellTimeoutError:
                    _fail(cell, TIMED_OUT, f"still running after {settings.timeout} s")
                    return index
                except DeadKernelError:
                    _fail(cell, KERNEL_DIED, "Python stopped while this cell ran")
                    return index
    return None


def _without_installers(folder: Path) -> dict[str, str]:
    """Variables under which an installation does nothing, so the grader's Python stays as it is."""
    folder.mkdir()
    (folder / "pip.py").write_text(IDLE_PIP)
    for name in INSTALLERS:
        script = folder / (f"{name}.bat" if os.name == "nt" else name)
        script.write_text("@exit /b 0\n" if os.name == "nt" else "#!/bin/sh\n")
        script.chmod(0o755)
    first = {
        name: os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))
        for name in ("PATH", "PYTHONPATH")
    }
    return first | dict.fromkeys(["PIP_DRY_RUN", "PIP_NO_INDEX", "CONDA_DRY_RUN"], "1")


def _kernel_manager(scratch: str) -> AsyncKernelManager:
    """A kernel of this very Python, whatever kernels the machine or the notebook names."""
    manager = AsyncKernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=os.path.join(scratch, "kernel.json"),
    )
    if os.name == "posix":  # socket files, so that two graders never race for a port
        manager.transport, manager.ip = "ipc", os.path.join(scratch, "kernel")
    return manager


def _fail(cell: NotebookNode, name: str, reason: str) -> None:
    cell.outputs = [new_output("error", ename=name, evalue=reason, traceback=[])]
