"""The handout: the student notebooks, the reading, zdlib as a wheel, and how to start."""

import io
import runpy
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import nbformat

from .problem_sets import ASSIGNMENTS, READING, CourseError, Files, ProblemSet, write_whole

INSTRUCTIONS = """\
1. Unzip this kit. You need Python 3.11 or later, on your own computer or in a hosted notebook.
2. On your computer, in this folder, run: pip install "./{wheel}[symbolic,printed]" jupyterlab   and then: jupyter lab
3. In a hosted notebook, upload the .whl file, run this in a new cell, and restart the kernel: %pip install "./{wheel}[symbolic,printed]"
4. The book's chapters are in the folder "reading", with their outputs. Open them in Jupyter too.
"""  # noqa: E501


def write_kit(path: Path, sets: list[ProblemSet]) -> None:
    name, wheel = _build_wheel()
    files = _reading() | {name: wheel, "README.txt": INSTRUCTIONS.format(wheel=name).encode()}
    for each in sets:
        for name, content in each.handouts.items():
            if files.setdefault(name, content) != content:
                raise CourseError(f"The kit has another {name} already. Rename it in {each.name}.")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    write_whole(path, buffer.getvalue())


def _reading() -> Files:
    """Every page of the book as a notebook, so that each link between them leads somewhere."""
    root = ASSIGNMENTS.parent
    plain_notebook = runpy.run_path(str(root / "tools" / "plain_notebooks.py"))["plain_notebook"]
    files = {}
    for page in sorted([*root.glob("chapters/*.ipynb"), *root.glob("chapters/*.md")]):
        notebook = plain_notebook(page)
        notebook.metadata[READING] = True
        files[f"reading/{page.stem}.ipynb"] = nbformat.writes(notebook).encode()
    return files


def _build_wheel() -> tuple[str, bytes]:
    """Built from a copy, so that no solution and no file of an earlier build can get in."""
    root = ASSIGNMENTS.parent
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(root / name, scratch)
        for name in ("zdlib", "data"):
            shutil.copytree(root / name, Path(scratch, name))
        command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir=dist", "."]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
        if done.returncode:
            raise CourseError(
                "Could not build zdlib's wheel, for which pip must be able to fetch setuptools:\n"
                + done.stderr[-1500:]
            )
        (wheel,) = Path(scratch, "dist").glob("*.whl")
        return wheel.name, wheel.read_bytes()
