"""The card that opens each chapter, and the two lists that are built from all the cards."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import SphinxDirective
from sphinx_external_toc.parsing import parse_toc_yaml

MARKS = ["Proved", "Checked exactly", "Sampled", "Open"]

_CARD = re.compile(r"^:::\{admonition\} (.*)\n:class: verdict (\w+)\n((?s:.*?))^:::$", re.M)
_CLAIM = re.compile(rf"\*\*({'|'.join(MARKS)})\.\*\* .*\]\(#[\w-]+\).*")


class Card(NamedTuple):
    page: Path
    title: str
    kind: str
    claims: list[str]


def prose(page: Path) -> str:
    if page.suffix == ".md":
        return page.read_text("utf-8")
    cells = json.loads(page.read_text("utf-8"))["cells"]
    return "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def pages_in_order(root: Path) -> list[Path]:
    site_map = parse_toc_yaml(root / "_toc.yml")
    names = [site_map.root.docname, *site_map.root.child_files()]
    return [page for name in names for page in root.glob(f"{name}.*")]


def cards_on(page: Path) -> list[Card]:
    found = []
    for title, kind, body in _CARD.findall(prose(page)):
        claims = [" ".join(item.split()) for item in re.split(r"^- ", body, flags=re.M)[1:]]
        if not claims or not all(map(_CLAIM.fullmatch, claims)):
            raise SphinxError(
                f"The card {title!r} in {page.name} must end in a list of claims. Each opens with "
                f"a mark in bold ({', '.join(MARKS)}) and links to a label, as in [here](#label)."
            )
        found.append(Card(page, title, kind, claims))
    return found


class FromCards(SphinxDirective):
    """Writes Markdown from all the book's cards, in reading order."""

    def markdown(self, cards: list[Card]) -> list[str]:
        raise NotImplementedError

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # any chapter may have changed
        cards = [card for page in pages_in_order(Path(self.env.srcdir)) for card in cards_on(page)]
        holder = nodes.Element()
        self.state.nested_parse(StringList(self.markdown(cards)), 0, holder)
        return holder.children


class Verdicts(FromCards):
    def markdown(self, cards: list[Card]) -> list[str]:
        lines = ["| In the paper | Verdict |", "|---|---|"]
        for card in (card for card in cards if card.kind != "ours"):
            result, _, verdict = card.title.partition(": ")
            lines.append(f"| [{result}]({card.page.name}) | {verdict} |")
        return lines


class Claims(FromCards):
    def markdown(self, cards: list[Card]) -> list[str]:
        lines = []
        for card in cards:
            lines += [f":::{{admonition}} [{card.title}]({card.page.name})"]
            lines += [f":class: verdict {card.kind}", "", *(f"- {c}" for c in card.claims), ":::"]
        return lines


def register(app: Sphinx) -> None:
    app.add_directive("verdicts", Verdicts)
    app.add_directive("claims", Claims)
