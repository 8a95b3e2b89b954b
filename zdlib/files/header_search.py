"""Finding the four payoffs' headings among a file's sheets, in a row or down a column."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from ..model.game import PAYOFF_COLUMNS
from ..model.limits import TooLarge
from .rows import Row, Sheet, cell_at, text_of
from .vocabulary import (
    is_named_a_loss,
    key_of,
    lacks_player,
    payoff_meant,
    player_and_unknown,
    renamed,
)

HEADER_WITHIN = 100  # rows that are not empty
_LABELS_WITHIN = 10  # columns, where the targets run across
_OUR_KEYS = {key_of(column) for column in ("target", *PAYOFF_COLUMNS)}
_HOW_TO_NAME = f"--columns '{','.join(f'HEADING={column}' for column in PAYOFF_COLUMNS)}'"


class NoHeader(ValueError):
    """The sheets hold no table of targets. The message says what came closest."""


class Header(NamedTuple):
    """Headings, and the number of their row; or of their column, if targets are columns."""

    sheet: Sheet
    number: int
    headings: list[str]
    is_column: bool = False
    is_ours: bool = False  # one row with our five columns
    is_joined: bool = False  # with the row above

    @property
    def missing(self) -> list[str]:
        meant = set(map(payoff_meant, self.headings))
        return [column for column in PAYOFF_COLUMNS if column not in meant]


def find_headers(sheets: list[Sheet]) -> list[Header]:
    """One header for each sheet that has one, or a ValueError that says what came closest."""
    found, closest, fault, strange = [], None, None, None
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
            strange = strange or _unknown_words(header, head)
            if len(missing) < (len(closest.missing) if closest else 4):
                closest = header
            elif not closest and not fault and sum(map(lacks_player, header.headings)) > 1:
                fault = ValueError(
                    f"The headings in {line_name(header.number, header.is_column)} do not say "
                    "whose payoffs they are. Put 'defender' or 'attacker' in each, "
                    f"or pass {_HOW_TO_NAME}."
                )
    if found:
        return found
    if strange:
        raise NoHeader(strange)
    if closest:
        kind = "row" if closest.is_column else "column"
        raise NoHeader(
            f"The header in {line_name(closest.number, closest.is_column)} has no {kind} "
            f"{' or '.join(closest.missing)}. If it goes by another heading, pass "
            f"--columns 'HEADING={closest.missing[0]}'."
        )
    raise NoHeader(
        fault
        or f"No header row found. Add one: ours is target,{','.join(PAYOFF_COLUMNS)}. Mind the "
        "order, since the literature usually puts the attacker's reward (uncovered) before its "
        "penalty (covered). For that order, write target,Rd,Pd,Ra,Pa. For headings of your own, "
        f"pass {_HOW_TO_NAME}. A matrix game needs blocks titled Defender and Attacker."
    )


def with_columns(sheet: Sheet, columns: Mapping[str, str]) -> Sheet:
    """The sheet with the user's own words replaced, wherever a heading can stand."""

    def rows() -> Iterator[Row]:
        filled = 0
        for number, cells in sheet.rows():
            if filled < HEADER_WITHIN:
                filled += any(map(text_of, cells))
                cells = [renamed(c, columns) if isinstance(c, str) else c for c in cells]
            yield number, cells

    return sheet._replace(rows=rows)


def _unknown_words(header: Header, head: list[Row]) -> str | None:
    """A message, if each player has two headings, and two unknown words tell them apart."""
    if len(header.headings) > 1000:
        return None
    found = [(k, *player_and_unknown(heading)) for k, heading in enumerate(header.headings)]
    ours, theirs = (
        [(k, word) for k, who, word in found if who == p] for p in ("defender", "attacker")
    )
    words = [word for _, word in ours]
    if not (len(set(words) - {""}) == len(words) == 2 and set(words) == {w for _, w in theirs}):
        return None
    below = next((c for n, c in head if n > header.number and not header.is_column), ())
    cells = [text_of(cell_at(below, k)) for k, _ in ours]
    losses = [heading for heading in header.headings if is_named_a_loss(heading)]
    is_size = bool(losses) and not any("-" in cell for cell in cells)
    with suppress(ValueError):  # guarding helps, so the better of the two is the likelier "covered"
        if (float(cells[0]) < float(cells[1])) != is_size:
            words.reverse()
    pairs = [f"{words[0]}=covered", f"{words[1]}=uncovered"]
    if is_size:
        loss_words = {
            w for h in losses for w in re.findall(r"[^\W_]+", h.casefold()) if is_named_a_loss(w)
        }
        pairs += [f"{word}=-payoff" for word in sorted(loss_words)]
    return (
        f"The headings in {line_name(header.number, header.is_column)} have the unknown words "
        f"{words[0]!r} and {words[1]!r}. If the first means that the attacked target was guarded"
        f"{', and losses are written without a minus' * is_size}, pass "
        f"--columns {shlex.quote(','.join(pairs))}"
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
                yield Header(sheet, number, _joined(players, outcomes), is_column, is_joined=True)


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
