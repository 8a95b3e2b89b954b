"""Finding the four payoffs' headings among a file's sheets, in a row or down a column."""

from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from ..model.game import PAYOFF_COLUMNS
from ..model.limits import TooLarge
from .rows import Row, Sheet, cell_at, text_of
from .vocabulary import key_of, lacks_player, payoff_meant

HEADER_WITHIN = 100  # rows that are not empty
_LABELS_WITHIN = 10  # columns, where the targets run across
_OUR_KEYS = {key_of(column) for column in ("target", *PAYOFF_COLUMNS)}


class Header(NamedTuple):
    """Headings, and the number of their row; or of their column, if targets are columns."""

    sheet: Sheet
    number: int
    headings: list[str]
    is_column: bool = False
    is_ours: bool = False  # one row with our five columns

    @property
    def missing(self) -> list[str]:
        meant = set(map(payoff_meant, self.headings))
        return [column for column in PAYOFF_COLUMNS if column not in meant]


def find_headers(sheets: list[Sheet]) -> list[Header]:
    """One header for each sheet that has one, or a ValueError that says what came closest."""
    found, closest, fault = [], None, None
    for sheet in sheets:
        head: list[Row] = []
        try:
            for number, cells in islice(sheet.filled_rows(), HEADER_WITHIN):
                if _is_ours(cells):  # it wins over anything above it
                    head = [(number, cells)]
                    break
                head.append((number, cells))
        except TooLarge:
            raise
        except ValueError as error:  # text split at the wrong separator may well be unreadable
            fault = fault or (None if sheet.is_spaced else error)
        for header in _candidates(sheet, head):
            if not (missing := header.missing):
                found.append(header)
                break
            if len(missing) < (len(closest.missing) if closest else 4):
                closest = header
            elif not closest and not fault and sum(map(lacks_player, header.headings)) > 1:
                fault = ValueError(
                    f"The headings in {line_name(header.number, header.is_column)} do not say "
                    "whose payoffs they are. Put 'defender' or 'attacker' in each."
                )
    if found:
        return found
    if closest:
        kind = "row" if closest.is_column else "column"
        raise ValueError(
            f"The header in {line_name(closest.number, closest.is_column)} has no {kind} "
            f"{' or '.join(closest.missing)}."
        )
    raise fault or ValueError(
        f"No header row found. Add one: ours is target,{','.join(PAYOFF_COLUMNS)}. Mind the order, "
        "since the literature usually puts the attacker's reward (uncovered) before its penalty "
        "(covered). For that order, write target,Rd,Pd,Ra,Pa."
    )


def line_name(number: int, is_column: bool) -> str:
    return f"{'column' if is_column else 'row'} {number}"


def _is_ours(cells: Sequence[Any]) -> bool:
    return set(map(key_of, cells)) >= _OUR_KEYS


def _candidates(sheet: Sheet, head: list[Row]) -> Iterator[Header]:
    rows = [(number, list(map(text_of, cells))) for number, cells in head]
    columns = [
        (place + 1, [text_of(cell_at(cells, place)) for _, cells in head])
        for place in range(_LABELS_WITHIN)
    ]
    for lines, is_column in ((rows, False), (columns, True)):
        for number, headings in lines:
            is_ours = not is_column and _is_ours(headings)
            yield Header(sheet, number, headings, is_column, is_ours)
            if sheet.separator == " " and not is_column:
                yield Header(sheet, number, _paired(headings))
        for (_, players), (number, outcomes) in zip(lines, lines[1:]):
            if is_column or not sheet.is_spaced:  # spaces do not show what a heading spans
                yield Header(sheet, number, _joined(players, outcomes), is_column)


def _paired(words: list[str]) -> list[str]:
    """Put "Defender reward" together again, after a split at every space."""
    headings = words[:1]
    for word in words[1:]:
        both = f"{headings[-1]} {word}"
        if payoff_meant(both) and not payoff_meant(headings[-1]) and not payoff_meant(word):
            headings[-1] = both
        else:
            headings.append(word)
    return headings


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A header of two rows. A merged cell above is stored once, and spans the blanks after it."""
    headings, span = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        span = above or span
        both = f"{span} {below}"
        headings.append(both if below and payoff_meant(both) else below or above)
    return headings
