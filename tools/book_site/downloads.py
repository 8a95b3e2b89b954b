"""Notebooks that work alone, the wheel that they install, and the buttons that lead to them."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from plain_notebooks import plain_notebook, wheel_name
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

#: Colab opens notebooks only from GitHub, so publishing also pushes them to this branch.
BRANCH = "notebooks"


def site_address(app: Sphinx) -> str:
    """Where the site is published, or else where it was built."""
    if repository := app.config.html_theme_options.get("repository_url"):
        owner, name = repository.split("/")[-2:]
        pages = f"https://{owner.lower()}.github.io/{name}".removesuffix(f"/{owner}.github.io")
        return (app.config.html_baseurl or pages).rstrip("/") + "/"
    return (app.config.html_baseurl or Path(app.outdir).as_uri()).rstrip("/") + "/"


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    root, folder = Path(app.srcdir), Path(app.outdir, "notebooks")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name in app.env.found_docs:
        if (source := root / f"{name}.ipynb").exists():
            nbformat.write(plain_notebook(source, site_address(app)), folder / source.name)
    _build_wheel(root, folder)


def _build_wheel(root: Path, folder: Path) -> None:
    """From a copy, so that no file of an earlier build can get in."""
    with TemporaryDirectory() as scratch:
        for name in "pyproject.toml", "README.md", "LICENSE":
            shutil.copy(root / name, scratch)
        for name in "zdlib", "data":
            shutil.copytree(root / name, Path(scratch, name))
        script = "import sys, setuptools.build_meta as meta; meta.build_wheel(sys.argv[1])"
        command = [sys.executable, "-c", script, str(folder)]
        run = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
    if not (folder / wheel_name(root)).exists():
        raise SphinxError(f"Could not build zdlib's wheel:\n{run.stderr}")


def point_buttons(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    notebook = f"{page.rpartition('/')[2]}.ipynb"
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            url = button.get("url", "")
            if "_sources/" in url and url.endswith(".ipynb"):
                button["url"] = context["pathto"](f"notebooks/{notebook}", 1)
                button["tooltip"] = "Download a notebook that works alone"
            elif "colab" in url.partition("/github/")[0] and "/blob/" in url:
                button["url"] = f"{url.partition('/blob/')[0]}/blob/{BRANCH}/{notebook}"


def register(app: Sphinx) -> None:
    app.connect("html-page-context", point_buttons, priority=900)
    app.connect("build-finished", write_notebooks)
