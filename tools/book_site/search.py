"""The passages that search.js looks through: each section, statement, card and defined term."""

import json
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

_SINGULAR = {"corollaries": "corollary", "figures": "figure", "theorems": "theorem"}
_NAME = re.compile(
    r"\b(theorems?|lemma|corollary|corollaries|definition|proposition|algorithm|figures?|exercise)"
    r" (\w(?:\w*\.)?\d*)\b(?: (?:to|and) (\d+)\b)?"
)


def write_passages(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        pages = [f"{name}.html" for name in sorted(app.env.found_docs)]
        found = [passage for page in pages for passage in _passages(Path(app.outdir), page)]
        script = f"const PASSAGES = {json.dumps(found, ensure_ascii=False)};\n"
        Path(app.outdir, "_static/passages.js").write_text(script, "utf-8")


def add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    if page == "search":
        for script in "passages.js", "search.js":
            app.add_js_file(script, loading_method="defer")


def _passages(site: Path, page: str) -> list[dict[str, Any]]:
    html = (site / page).read_text("utf-8")
    article = BeautifulSoup(html[html.index("<article") : html.index("</article>")], "html.parser")
    for noise in article.select(
        ".headerlink, .toctree-wrapper, .cell_input, summary, script, style"
    ):
        noise.extract()
    for board in article.select("zd-play, zd-explorer"):
        board.extract()
    heading = _text(article.h1)
    number, _, page_title = heading.partition(". ") if heading[0].isdigit() else ("", "", heading)
    top = {"page": page, "anchor": "", "title": page_title, "within": "", "text": ""}
    top["names"] = [f"chapter {number}"] * bool(number)
    top["names"] += re.findall(r"^appendix \w", page_title.lower())

    passages = {id(article.h1.parent): top}
    for block in article.select("p:not(tr *, .admonition-title), tr"):
        holder = block.find_parent(_holds_passage)
        if id(holder) not in passages:
            passages[id(holder)] = top | _opening(holder, page) | {"within": page_title, "text": ""}
        passages[id(holder)]["text"] += f"{_text(block)} "
    return list(passages.values())


def _holds_passage(tag: Tag) -> bool:
    kinds = set(tag.get("class", []))
    if tag.name == "dd":
        return (term := tag.find_previous_sibling("dt")) is not None and term.has_attr("id")
    if tag.name == "section":
        return tag.find(re.compile(r"h\d"), recursive=False) is not None
    return bool(kinds & {"proposition", "definition", "exercise", "verdict"}) and tag.name == "div"


def _opening(holder: Tag, page: str) -> dict[str, Any]:
    """Where a passage starts, its title, and the numbered results of which it is the statement."""
    if holder.name == "dd":
        holder = holder.find_previous_sibling("dt")
        title = _text(holder.select_one(".descname") or holder)
    else:
        title = _text(holder.find(re.compile(r"^(h\d|p)$"), recursive=False))
    names = []
    # A card names the paper's results. The page of claims repeats the cards, so it names none.
    if "admonition" in holder.get("class", []) and not page.endswith("claims.html"):
        for kind, first, last in _NAME.findall(re.split(r"[:(]", title.lower())[0]):
            numbers = range(int(first), int(last) + 1) if last else [first]
            names += [f"{_SINGULAR.get(kind, kind)} {number}" for number in numbers]
    return {"anchor": holder.get("id", ""), "title": title, "names": names}


def _text(tag: Tag) -> str:
    return " ".join(tag.get_text(" " if tag.name == "tr" else "").split())


def register(app: Sphinx) -> None:
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_passages)
