"""Names and numbers as plain text, and tables for a notebook."""

import html
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from .plane import Line

_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def printable(text: str) -> str:
    """`text` on one line, with whatever would steer a terminal or reorder text spelled out."""
    return "".join(
        ascii(c)[1:-1]
        if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(c) in _REORDERING
        or c in "\ufffe\uffff"  # not allowed in SVG
        else c
        for c in text
    )


def short_name(name: str, width: int = 60) -> str:
    half = width // 2 - 1
    return printable(name if len(name) <= width else f"{name[:half]}...{name[-half:]}")


def short_names(names: Sequence[str], width: int = 60) -> list[str]:
    """Those that would then look alike are left whole."""
    short = [short_name(name, width) for name in names]
    uses = Counter(short)
    return [cut if uses[cut] == 1 else printable(name) for name, cut in zip(names, short)]


def figures(*values: float, spread: float = 0) -> list[str]:
    """`values` in few digits, but enough to tell unequal ones apart.

    `spread` is the range of the payoffs that they come from: a billionth of it is rounding.
    """
    values = tuple(0.0 if abs(value) <= 1e-9 * spread else value for value in values)
    size = max(map(abs, values))
    least = math.floor(math.log10(size)) + 1 if 1 <= size < 1e12 else 0  # whole numbers in full
    if 0 < spread < size:
        least = max(least, 3 + math.ceil(math.log10(size / spread)))
    distinct = 1 + np.count_nonzero(np.diff(sorted(values)) > 1e-9 * spread)
    for digits in range(min(max(least, 4), 17), 18):
        if len(set(shown := [f"{value:.{digits}g}" for value in values])) >= distinct:
            break
    return shown


def line_text(line: Line) -> str:
    """The line solved for the attacker's payoff, or for the defender's if it is upright."""
    alpha, beta, gamma = line
    offset = -gamma / (beta or alpha) if abs(gamma) > 1e-12 else 0.0
    if alpha == 0 or beta == 0:
        return f"{'attacker' if beta else 'defender'} = {figures(offset)[0]}"
    tail = f" {'-' if offset < 0 else '+'} {figures(abs(offset))[0]}" if offset else ""
    return f"attacker = {-alpha / beta:.4g} * defender{tail}"


def html_table(head: Sequence[str], rows: Iterable[Sequence[str]], align: str, note: str) -> str:
    """It sets no colours, so it takes those of the page's theme."""

    def row(cells: Sequence[str], tag: str) -> str:
        sides, style = ["left"] + [align] * len(cells), "padding:0.2em 0.8em;text-align:"
        parts = (f'<{tag} style="{style}{s}">{_escaped(c)}</{tag}>' for c, s in zip(cells, sides))
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(row(cells, "td") for cells in rows)
    if note:
        body += f'<tr><td colspan="{len(head)}" style="text-align:center">{note}</td></tr>'
    return (
        '<table class="dataframe tex2jax_ignore mathjax_ignore">'
        f"<thead>{row(head, 'th')}</thead><tbody>{body}</tbody></table>"
    )


def _escaped(text: str) -> str:
    # Not every notebook heeds the ignore classes, but none finds a formula across two elements.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))
