"""Titled rectangles of numbers, wherever they lie among a file's sheets."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Array
from ..model.inputs import label_order
from .disk import naming
from .numerals import Numbers, is_number
from .rows import Row, Sheet, cell_at, text_of

_ROLES = {
    "costs": r"(moving|move|switching|switch|migration|transition)[ _]*(costs?)?|^costs?$|^c$",
    "shares": r"shares?|priors?|probabilit(y|ies)",
    "defender": r"defender('?s)?|leader('?s)?|^d$",
    "attacker": r"attacker('?s)?|adversary('?s)?|follower('?s)?|^a$",
}
_FILLER = r"\b(payoffs?|utility|utilities|rewards?|loss(es)?|matrix|of|the|against|vs)\b"
_MAX_CELLS = 2_000_000


class Block(NamedTuple):
    """A rectangle of numbers with its labels, if it has any."""

    title: str
    place: str
    rows: list[str] | None
    columns: list[str] | None
    values: Array

    @property
    def role(self) -> str | None:
        return role_and_kind(self.title)[0]

    def ordered(self, rows: Sequence[str] | None, columns: Sequence[str] | None) -> Array:
        """Its numbers with their labels in this order."""
        values = self.values
        for axis, (found, wanted) in enumerate(((self.rows, rows), (self.columns, columns))):
            if found and wanted:
                values = values.take(label_order(found, wanted, f"The block in {self.place}"), axis)
        return values


class Piece(NamedTuple):
    title: str
    sheet: Sheet
    left: int
    rows: list[Row]

    @property
    def role(self) -> str | None:
        return role_and_kind(self.title)[0]

    @property
    def place(self) -> str:
        sheet = f"sheet {self.sheet.title!r}, " if self.sheet.title else ""
        return f"{sheet}rows {self.rows[0][0]} to {self.rows[-1][0]}"


def pieces_in(sheets: list[Sheet]) -> list[Piece]:
    """Those of every sheet. A text is split at the separator that finds most numbers."""

    def count(sheet: Sheet) -> int:
        rows = islice(sheet.filled_rows(), 300)
        with suppress(ValueError):
            return sum(sum(map(is_number, row[1:])) for _, row in rows)
        return 0

    if sheets[0].separator:
        # Spaces would split at other separators too, and commas inside decimals.
        plain = [sheet for sheet in sheets if not sheet.is_spaced and count(sheet) > 1] or sheets
        sheets = [max(plain, key=lambda sheet: (count(sheet), sheet.separator != ","))]
    return [piece for sheet in sheets for piece in _pieces(sheet)]


def _trimmed(row: Row) -> Row:
    cells = list(row[1])
    while cells and not text_of(cells[-1]):
        cells.pop()
    return row[0], cells


def _pieces(sheet: Sheet) -> Iterator[Piece]:
    """The rectangles that empty rows, empty columns and titles divide a sheet into."""
    rows, cells = [], 0
    for row in map(_trimmed, sheet.filled_rows()):
        if (cells := cells + len(row[1])) > _MAX_CELLS:
            return
        rows.append(row)
    titles: dict[int, str] = {}
    for _, numbered in groupby(enumerate(rows), lambda item: item[1][0] - item[0]):
        band = [row for _, row in numbered]
        used = sorted({k for _, row in band for k, cell in enumerate(row) if text_of(cell)})
        for _, places in groupby(enumerate(used), lambda item: item[1] - item[0]):
            strip = [k for _, k in places]
            inside = (_trimmed((n, row[strip[0] : strip[-1] + 1])) for n, row in band)
            yield from _titled(sheet, strip[0], [row for row in inside if row[1]], titles)


def _titled(sheet: Sheet, left: int, rows: list[Row], titles: dict[int, str]) -> Iterator[Piece]:
    """A title stands alone above its block, or in the block's corner, or is the sheet's."""
    piece: Piece | None = None
    for number, cells in rows:
        first, filled = text_of(cells[0]), [text for text in map(text_of, cells) if text]
        is_title = bool(role_and_kind(first)[0]) and not (piece and is_number(cells[-1]))
        if len(filled) == 1 and not is_number(filled[0]) and (first or titles.get(left) is None):
            if role_and_kind(filled[0])[0]:
                titles[left], is_title = filled[0], True
            if is_title or not piece:
                yield from [piece] if piece else ()
                piece = None
                continue
        if piece is None or is_title:
            yield from [piece] if piece else ()
            title = titles.pop(left, None) or titles.pop(left - 1, None)
            if not title or not role_and_kind(title)[0]:
                title = first if is_title else sheet.title or ""
            piece = Piece(title, sheet, left, [])
        piece.rows.append((number, cells))
    if piece:
        yield piece


def role_and_kind(title: str) -> tuple[str | None, str]:
    """What a title announces, and for which kind: "Defender: bots" is ("defender", "bots")."""
    role, _, kind = title[:200].replace("_", " ").replace("’", "'").partition(":")
    found = [name for name, words in _ROLES.items() if re.search(rf"\b({words})\b", role, re.I)]
    if not found or found[:2] == ["defender", "attacker"]:
        return None, ""
    rest = re.sub(rf"\b({_ROLES[found[0]]})\b|{_FILLER}", "", role, flags=re.I)
    return found[0], (kind or rest).strip(" ()[]-–").casefold()


def read_blocks(pieces: list[Piece]) -> tuple[list[Block], Numbers]:
    layouts, numbers = [], Numbers(lambda number, place: f"Row {number}, column {place + 1}")
    for piece in pieces:
        (_, top), rows = piece.rows[0], piece.rows
        corner, width = text_of(top[0]), len(rows[-1][1])
        has_header = not corner or corner == piece.title and len(rows) > 1
        has_header |= not all(map(is_number, top[1:] or top)) or len(top) == width - 1
        rows = rows[has_header:]
        if not rows:
            raise ValueError(f"There are no numbers in {piece.place}.")
        is_labelled = not is_number(rows[0][1][0]) or has_header and not corner
        is_labelled |= has_header and bool(re.search(r"\\|^from|^position", corner, re.I))
        is_labelled |= has_header and corner == piece.title
        width = max(len(rows[0][1]), len(top) * has_header)
        with naming(piece.place[0].upper() + piece.place[1:]):
            if re.match(r"to\b.*\bfrom", corner, re.I):
                raise ValueError("Each row must be the position that is left. Turn the table.")
            for number, cells in rows:
                if has_header and is_labelled and piece.role in ("costs", None):
                    cells = _with_free_stay(cells, list(map(text_of, top)))
                if len(cells) != width:
                    raise ValueError(
                        f"Row {number} has {len(cells)} cells, but should have {width}."
                    )
                for place in range(is_labelled, width):
                    numbers.read(cells[place], number, piece.left + place)
        labels = [text_of(cells[0]) for _, cells in rows] if is_labelled else None
        heads = list(map(text_of, top[is_labelled - width :])) if has_header else None
        layouts.append((piece, labels, heads, (len(rows), width - is_labelled)))
    values = numbers.settled(pieces[0].sheet.decimal_mark)
    parts = np.split(values, np.cumsum([np.prod(layout[-1]) for layout in layouts])[:-1])
    return [
        Block(piece.title, piece.place, labels, heads, part.reshape(shape))
        for (piece, labels, heads, shape), part in zip(layouts, parts)
    ], numbers


def _with_free_stay(cells: Sequence[Any], header: list[str]) -> Sequence[Any]:
    """People leave the diagonal of a table of costs blank, or put a dash there."""
    own = header.index(name, 1) if (name := text_of(cells[0])) in header[1:] else len(cells) + 1
    is_blank = own <= len(cells) and not text_of(cell_at(cells, own)).strip("-–—")
    return [*cells[:own], 0, *cells[own + 1 :]] if is_blank else cells
