"""Runs inside each kernel before the notebook, and stands in for the student's own machine."""

import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from unittest.mock import MagicMock

from IPython import get_ipython

INSTALLERS = ("pip", "pip3", "conda", "mamba", "micromamba", "uv")


def prepare(colab: bool) -> None:
    # Where the system enforces it, a runaway list raises MemoryError and spares the machine.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (4 * 10**9, 4 * 10**9))
    shell = get_ipython()
    enable = shell.enable_matplotlib
    shell.enable_matplotlib = lambda gui=None: enable("inline")  # a report shows still figures
    for name in INSTALLERS:
        shell.register_magic_function(lambda line: None, magic_name=name)
    if colab:
        module = MagicMock()
        module.files.upload = lambda *_: {
            path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()
        }
        with suppress(ImportError):
            import_module("google")  # other packages may live under this name
        sys.modules.setdefault("google", ModuleType("google")).colab = module
        sys.modules["google.colab"] = module
        for name in ("files", "drive", "output", "patches"):
            sys.modules[f"google.colab.{name}"] = getattr(module, name)
