"""Conveniences for the book's notebooks."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .model.game import SecurityGame

__all__ = ["as_in_the_book", "numbered", "table"]


def numbered(*payoffs: ArrayLike) -> SecurityGame:
    """The game with these four payoff lists, its targets named "1", "2", ... as in the paper.

    >>> numbered([2, 5], [-3, -4], [-4, -1], [6, 1]).names
    ('1', '2')
    """
    if len(payoffs) != 4:
        raise ValueError(f"A game has 4 payoff lists, but got {len(payoffs)}.")
    names = [str(k + 1) for k in range(np.size(payoffs[0]))]
    return SecurityGame(payoffs[0], payoffs[1], payoffs[2], payoffs[3], names)


def as_in_the_book(**parameters: tuple[object, object]) -> bool:
    """Whether an experiment's parameters, each given as (present value, book's value), are as
    in the book. If not, it says that the numbers in the text do not apply.

    >>> as_in_the_book(S=(5, 8), R=(10, 10))
    The text describes the book's values, S = 8.
    Its numbers are not checked in this run. The propositions still are.
    False
    """
    changed = [
        f"{name} = {book}" for name, (ours, book) in parameters.items() if not _same(ours, book)
    ]
    if changed:
        print(f"The text describes the book's values, {', '.join(changed)}.")
        print("Its numbers are not checked in this run. The propositions still are.")
    return not changed


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    return np.array_equal(first, second)


@dataclass(frozen=True, repr=False)
class _Markdown:
    text: str

    def __repr__(self) -> str:
        return self.text

    _repr_markdown_ = __repr__


def table(header: Sequence[object], rows: Iterable[Iterable[object]]) -> object:
    r"""A Markdown table for a notebook to display. Floats get two decimals.

    >>> table(["K", "value"], [(2, 1 / 3), (3, -1e-17)])
    | K | value |
    | --- | --- |
    | 2 | 0.33 |
    | 3 | 0.00 |
    >>> print(str(table(["name"], [["web|mail"]])).splitlines()[-1])
    | web\|mail |
    """
    lines = [[_cell(value) for value in row] for row in (header, ["---"] * len(header), *rows)]
    if any(len(line) != len(header) for line in lines):
        raise ValueError(f"Every row must have the header's {len(header)} cells.")
    return _Markdown("\n".join(f"| {' | '.join(line)} |" for line in lines))


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    # Rounding twice keeps 0.125 from showing as 0.12 on one machine and 0.13 on another.
    return f"{round(value, 9):z.2f}" if isinstance(value, float) else _escaped(str(value))


def _escaped(text: str) -> str:
    """A bar or a line end would end the cell."""
    return re.sub(r"(?<!\\)\|", r"\\|", " ".join(text.splitlines()))
