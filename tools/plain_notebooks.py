"""A chapter as a notebook in plain Markdown, which any Jupyter can show and run.

It needs only nbformat, so that the students' kit can be built without the rest of the book.
"""

import re
import tomllib
from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

_DIRECTIVE = re.compile(r"^:::\{([\w:-]+)\} ?(.*)\n((?::\w+:.*\n)*)((?s:.*?))^:::$", re.M)
_LABEL = re.compile(r"^\(([\w-]+)\)=$", re.M)
#: The modules of each of zdlib's extras, and the words in an import that call for it.
_EXTRAS = {
    "symbolic": ("sympy", r"sympy|\bexact\b|\bsymbolic\b|\bprinted\b"),
    "printed": ("cvxpy", r"cvxpy|\bprinted\b"),
    "scip": ("pyscipopt", r"printed_sse"),
}
_INSTALL = """# Installs what this notebook needs, if it is missing.
import importlib.metadata
import importlib.util
import subprocess
import sys

WHEEL = "{wheel}"
OTHERS = {others}

missing = [wanted for module, wanted in OTHERS.items() if not importlib.util.find_spec(module)]
if "{version}" not in [each.version for each in importlib.metadata.distributions(name="zdlib")]:
    missing.append(WHEEL)
if missing:
    if not importlib.util.find_spec("pip"):
        subprocess.run([sys.executable, "-m", "ensurepip"], capture_output=True)
    command = [sys.executable, "-m", "pip", "install", "--quiet", *missing]
    if (run := subprocess.run(command, capture_output=True, text=True)).returncode:
        raise RuntimeError(f"Could not install {{missing}}:\\n{{run.stderr}}")
    importlib.invalidate_caches()"""


def plain_notebook(source: Path, site: str | None = None) -> NotebookNode:
    """The page `source` with its stored outputs.

    With the address of a `site`, links lead there, and a first cell installs what is missing.
    Without one, links lead to notebooks beside this one.
    """
    if source.suffix == ".md":
        notebook = new_notebook(cells=[new_markdown_cell(source.read_text("utf-8"), id="page")])
    else:
        notebook = nbformat.read(source, as_version=4)
    page, cells = _Page(source, site), []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = page.plain(cell.source)
        caption = cell.metadata.pop("mystnb", {}).get("figure", {}).get("caption")
        tags = set(cell.metadata.pop("tags", []))
        if page.folded is not None:
            page.folded.append(cell)
            cells += page.solution_if_whole()
            continue
        if tags & {"hide-cell", "hide-input", "remove-cell", "remove-input"}:
            cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
        cells += page.before_solution(cell)
        if caption:
            cells.append(new_markdown_cell(f"*{page.plain(caption)}*", id=f"caption-{len(cells)}"))
    if site is not None:
        cells.insert(0, _install_cell(source.parents[1], notebook.cells, site))
        notebook.metadata["site"] = site
    notebook.cells = [cell for cell in cells if cell.source.strip()]
    return notebook


def wheel_name(root: Path) -> str:
    return f"zdlib-{_project(root)['version']}-py3-none-any.whl"


def _project(root: Path) -> dict:
    return tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]


def _install_cell(root: Path, cells: list[NotebookNode], site: str) -> NotebookNode:
    code, project = "\n".join(c.source for c in cells if c.cell_type == "code"), _project(root)
    others = {
        module: project["optional-dependencies"][extra][0]
        for extra, (module, words) in _EXTRAS.items()
        if re.search(words, "\n".join(re.findall(r"^\s*(?:import|from) .*", code, re.M)))
    }
    wheel = f"{site}notebooks/{wheel_name(root)}"
    source = _INSTALL.format(wheel=wheel, others=others, version=project["version"])
    return new_code_cell(source, id="install")


class _Page:
    """Turns one page's MyST into Markdown, cell by cell."""

    _START, _END = "<details><summary>Solution</summary>", "</details>"

    def __init__(self, source: Path, site: str | None) -> None:
        self.source, self.site, self.exercises = source, site, 0
        self.folded: list[NotebookNode] | None = None  # the cells of a solution that is under way

    def plain(self, text: str) -> str:
        text = re.sub(
            r"^```\{(verdicts|claims|bibliography)\}\n```", self._on_site, text, flags=re.M
        )
        text = re.sub(
            r"^(```|:::)\{glossary\}\n(?::.*\n)*((?s:.*?))^\1", _glossary, text, flags=re.M
        )
        text = _DIRECTIVE.sub(self._directive, text)
        text = re.sub(r"\]\((?:([\w-]+)\.(?:ipynb|md))?(#[\w-]+)?\)", self._link, text)
        text = re.sub(r"\{term\}`([^`<]*?)\s*(?:<([^`>]*)>)?`", self._term, text)
        text = re.sub(r"\{cite:([tp])\}`([^`]*)`", self._citation, text)
        return _LABEL.sub(r'<a id="\1"></a>\n', text)

    def before_solution(self, cell: NotebookNode) -> list[NotebookNode]:
        """The cell, but for a solution that starts in it and goes on in later cells."""
        head, start, tail = cell.source.rpartition(self._START)
        if cell.cell_type != "markdown" or not start or self._END in tail:
            return [cell]
        cell.source, self.folded = head, [new_markdown_cell(start + tail, id=f"{cell.id[:50]}-s")]
        return [cell]

    def solution_if_whole(self) -> list[NotebookNode]:
        """Markdown cannot fold a code cell, so a solution's code becomes text, to be copied."""
        cells = self.folded or []
        if cells[-1].cell_type != "markdown" or self._END not in cells[-1].source:
            return []
        parts = [c.source if c.cell_type == "markdown" else _as_text(c) for c in cells]
        cells[0].source, self.folded = "\n\n".join(parts), None
        return self.before_solution(cells[0])

    def _directive(self, match: re.Match[str]) -> str:
        name, title, _, body = match.groups()
        if name.startswith("solution-"):
            return f"{self._START}\n" if name == "solution-start" else f"\n{self._END}"
        if name == "exercise":
            self.exercises += 1
            chapter = self.source.stem.partition("-")[0].lstrip("0")
            number = f" {chapter}.{self.exercises}" * chapter.isdecimal()
            return f"**Exercise{number}.** {title and f'*{title}.* '}{body.strip()}"
        heading = f"{name.removeprefix('prf:').capitalize()} " * name.startswith("prf:") + title
        lines = f"**{heading.strip()}**\n\n{body.strip()}".splitlines()
        return "\n".join(f"> {line}".rstrip() for line in lines)

    def _address(self, page: str) -> str:
        return f"{page}.ipynb" if self.site is None else f"{self.site}chapters/{page}.html"

    def _link(self, match: re.Match[str]) -> str:
        label = match[2] or ""
        page = match[1] or _labels(self.source.parent).get(label[1:], self.source.stem)
        return (
            f"]({label})"
            if label and page == self.source.stem
            else f"]({self._address(page)}{label})"
        )

    def _term(self, match: re.Match[str]) -> str:
        term = "-".join(re.findall(r"\w+", match[2] or match[1]))
        known = _terms(self.source.parent).get(term.casefold(), term)
        return f"[{match[1]}]({self._address('glossary')}#term-{known})"

    def _citation(self, match: re.Match[str]) -> str:
        works = [_works(self.source.parent)[key.strip()] for key in match[2].split(",")]
        if match[1] == "t":
            return ", ".join(f"{authors} ({year})" for authors, year in works)
        return f"({'; '.join(f'{authors}, {year}' for authors, year in works)})"

    def _on_site(self, match: re.Match[str]) -> str:
        return f"*For the {match[1]}, see the book's site.*"


def _as_text(cell: NotebookNode) -> str:
    parts = [f"```python\n{cell.source}\n```"]
    for output in cell.outputs:
        data = output.get("data", {"text/plain": output.get("text", "")})
        rich = data.get("text/markdown") or data.get("text/latex")
        parts.append(rich or f"```text\n{data['text/plain'].rstrip()}\n```")
    return "\n\n".join(parts)


def _glossary(match: re.Match[str]) -> str:
    def heading(term: re.Match[str]) -> str:
        anchor = "-".join(re.findall(r"\w+", term[0]))
        return f'<a id="term-{anchor}"></a>**{term[0]}.**'

    return re.sub(r"^\S.*", heading, match[2], flags=re.M)


@cache
def _labels(folder: Path) -> dict[str, str]:
    """The page that holds each label. In a notebook's file, each line stands in quotes."""
    pages = [*folder.glob("*.ipynb"), *folder.glob("*.md")]
    pattern = re.compile(r'(?:^|")\(([\w-]+)\)=', re.M)
    return {label: p.stem for p in pages for label in pattern.findall(p.read_text("utf-8"))}


@cache
def _terms(folder: Path) -> dict[str, str]:
    lines = re.findall(r"^\w.*(?=\n  \S)", (folder / "glossary.md").read_text("utf-8"), re.M)
    return {(term := "-".join(re.findall(r"\w+", line))).casefold(): term for line in lines}


@cache
def _works(folder: Path) -> dict[str, tuple[str, str]]:
    """Each work's authors, as a citation names them, and its year."""
    works = {}
    for entry in re.split(r"^@\w+\{", (folder / "references.bib").read_text("utf-8"), flags=re.M)[
        1:
    ]:
        fields = dict(re.findall(r"^\s*(\w+) *= *\{(.*)\},?$", entry, re.M))
        people = re.sub(r"\\\W|[{}]", "", fields.get("author", "")).split(" and ")
        names = [person.partition(",")[0] for person in people]
        authors = " and ".join(names) if len(names) < 3 else f"{names[0]} and others"
        works[entry.partition(",")[0]] = authors, fields.get("year", "undated")
    return works
