"""A matrix game from blocks of cells, or from the text layout in which such games are published."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, real_array
from ..model.chances import require_probabilities, without_rounding
from ..model.inputs import label_order
from ..model.matrix_game import MatrixGame, cost_table, require_size
from .disk import naming
from .numerals import Numbers, is_number
from .rows import Row, Sheet, text_of
from .vocabulary import is_named_a_loss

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
        return _role_and_kind(self.title)[0]

    def ordered(self, rows: Sequence[str] | None, columns: Sequence[str] | None) -> Array:
        """Its numbers with their labels in this order."""
        values = self.values
        for axis, (found, wanted) in enumerate(((self.rows, rows), (self.columns, columns))):
            if found and wanted:
                values = values.take(label_order(found, wanted, self.place), axis)
        return values


def published_game(sheet: Sheet) -> MatrixGame | None:
    """The layout of Sengupta's solvers, if the text has it: see the page on files."""
    lines = []
    for number, cells in sheet.filled_rows():
        lines.append((number, " ".join(map(text_of, cells))))
        if not lines[0][1].isdecimal():
            return None
    if not any(re.fullmatch(r"([-+.\deE]+,[-+.\deE]+ ?)+", line) for _, line in lines):
        return None
    last, lines = lines[-1][0], lines[::-1]

    def take(what: str, count: int, parts: int = 1) -> Array:
        if not lines:
            raise ValueError(f"The file ends at row {last}, before {what}.")
        number, line = lines.pop()
        try:
            return real_array([cell.split(",") for cell in line.split()], "").reshape(count, parts)
        except ValueError:
            cells = "defender,attacker pairs" if parts > 1 else "number" + "s" * (count > 1)
            raise ValueError(f"Row {number} should hold {what}: {count} {cells}.") from None

    def take_count(what: str) -> int:
        if (count := take(what, 1).item()) < 1 or count % 1:
            raise ValueError(
                f"{what.capitalize()} must be a whole number from 1, but is {count:g}."
            )
        return int(count)

    require_size(size := take_count("the number of positions"), 0)
    costs = None
    if " " in lines[-1][1]:
        costs = [take("the costs of moving", size)[:, 0] for _ in range(size)]
    shares, attacks, payoffs = [], [], []
    for kind in range(1, take_count("the number of kinds of attacker") + 1):
        shares.append(take(f"the share of kind {kind}", 1).item())
        count = take_count(f"the number of attacks of kind {kind}")
        number, names = lines.pop() if lines else (last + 1, "")
        attacks.append([name.strip() for name in names.split("|")])
        if len(attacks[-1]) != count:
            raise ValueError(f"Row {number} should hold {count} names of attacks, joined by |.")
        payoffs.append(np.array([take(f"payoffs of kind {kind}", count, 2) for _ in range(size)]))
    if lines:
        raise ValueError(f"Row {lines[-1][0]} comes after the last kind of attacker.")
    ours, theirs = ([kind[..., player] for kind in payoffs] for player in (0, 1))
    return MatrixGame(ours, theirs, shares, costs, attack_names=[_distinct(a) for a in attacks])


def game_in_blocks(sheets: list[Sheet]) -> tuple[MatrixGame, list[str], list[str]] | None:
    """The game, notes and doubts, if some cells are titled as the two players' matrices."""
    pieces = _all_pieces(sheets)
    if not {piece.role for piece in pieces} >= {"defender", "attacker"}:
        return None
    blocks, numbers = _read([piece for piece in pieces if piece.role])
    read = ", ".join(f"{block.title[:40]!r} from {block.place}" for block in blocks)
    notes = [f"Each row is a position. Read {read}.", *numbers.notes]
    doubts = [
        f"Ignored {p.place}, whose title names no player or cost." for p in pieces if not p.role
    ]
    return _assembled(blocks), notes, doubts + numbers.doubts


def costs_in(sheets: list[Sheet], names: Sequence[str]) -> Array:
    """The costs of moving from a file that holds just them: a table, or a price for each name."""
    pieces = _all_pieces(sheets)
    if len(pieces := [piece for piece in pieces if piece.role == "costs"] or pieces) != 1:
        raise ValueError("Expected one table of costs, with a row for each position that is left.")
    return _costs(_read(pieces)[0][0], names)


class _Piece(NamedTuple):
    title: str
    sheet: Sheet
    left: int
    rows: list[Row]

    @property
    def role(self) -> str | None:
        return _role_and_kind(self.title)[0]

    @property
    def place(self) -> str:
        sheet = f"sheet {self.sheet.title!r}, " if self.sheet.title else ""
        return f"{sheet}rows {self.rows[0][0]} to {self.rows[-1][0]}"


def _all_pieces(sheets: list[Sheet]) -> list[_Piece]:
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


def _pieces(sheet: Sheet) -> Iterator[_Piece]:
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


def _titled(sheet: Sheet, left: int, rows: list[Row], titles: dict[int, str]) -> Iterator[_Piece]:
    """A title stands alone above its block, or in the block's corner, or is the sheet's."""
    piece: _Piece | None = None
    for number, cells in rows:
        first, filled = text_of(cells[0]), [text for text in map(text_of, cells) if text]
        is_title = bool(_role_and_kind(first)[0]) and not (piece and is_number(cells[-1]))
        if len(filled) == 1 and not is_number(filled[0]) and (first or titles.get(left) is None):
            if _role_and_kind(filled[0])[0]:
                titles[left], is_title = filled[0], True
            if is_title or not piece:
                yield from [piece] if piece else ()
                piece = None
                continue
        if piece is None or is_title:
            yield from [piece] if piece else ()
            title = titles.pop(left, None) or titles.pop(left - 1, None)
            if not title or not _role_and_kind(title)[0]:
                title = first if is_title else sheet.title or ""
            piece = _Piece(title, sheet, left, [])
        piece.rows.append((number, cells))
    if piece:
        yield piece


def _role_and_kind(title: str) -> tuple[str | None, str]:
    """What a title announces, and for which kind: "Defender: bots" is ("defender", "bots")."""
    role, _, kind = title[:200].replace("_", " ").replace("’", "'").partition(":")
    found = [name for name, words in _ROLES.items() if re.search(rf"\b({words})\b", role, re.I)]
    if not found or found[:2] == ["defender", "attacker"]:
        return None, ""
    rest = re.sub(rf"\b({_ROLES[found[0]]})\b|{_FILLER}", "", role, flags=re.I)
    return found[0], (kind or rest).strip(" ()[]-–").casefold()


def _read(pieces: list[_Piece]) -> tuple[list[Block], Numbers]:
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
            for number, cells in rows:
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


def _assembled(blocks: list[Block]) -> MatrixGame:
    found: dict[tuple[str | None, str], Block] = {}
    is_single = [block.role for block in blocks].count("defender") == 1
    for block in blocks:
        role, kind = _role_and_kind(block.title)
        key = role, kind * (role in ("defender", "attacker") and not is_single)
        if (earlier := found.setdefault(key, block)) is not block:
            raise ValueError(f"Both {earlier.place} and {block.place} are titled as the {role}.")
        is_loss = role != "costs" and is_named_a_loss(block.title.partition(":")[0])
        if is_loss and block.values.any() and block.values.min() >= 0:
            raise ValueError(f"If {block.place} hold losses, give them minus signs.")
    kinds = list(dict.fromkeys(kind for role, kind in found if role in ("defender", "attacker")))
    names = next(filter(None, (b.rows for b in blocks if b.role != "shares")), None)
    ours, theirs, attacks = [], [], []
    for kind in kinds:
        for role in "defender", "attacker":
            if (role, kind) not in found:
                raise ValueError(f"There is no {role}'s matrix for the kind {kind!r}.")
        u_d, u_a = found["defender", kind], found["attacker", kind]
        if u_d.values.shape != u_a.values.shape:
            shapes = (" x ".join(map(str, block.values.shape)) for block in (u_d, u_a))
            raise ValueError(
                " but ".join(map("{} hold {} numbers".format, (u_d.place, u_a.place), shapes)) + "."
            )
        attacks.append(u_d.columns or u_a.columns or range(u_d.values.shape[1]))
        ours.append(u_d.ordered(names, u_d.columns))
        theirs.append(u_a.ordered(names, u_d.columns))
    names = names or list(map(str, range(len(ours[0]))))
    costs = _costs(found["costs", ""], names) if ("costs", "") in found else None
    shares = _shares(found.get(("shares", "")), kinds)
    return MatrixGame(ours, theirs, shares, costs, names=names, attack_names=attacks)


def _costs(block: Block, names: Sequence[str]) -> Array:
    with naming(f"The costs in {block.place}"):
        if block.values.shape[1] == 1:
            return cost_table(block.ordered(names, None)[:, 0], names)
        return cost_table(block.ordered(names, names), names)


def _shares(block: Block | None, kinds: list[str]) -> Array | None:
    if block is None:
        if len(kinds) > 1:
            raise ValueError("Add a block titled Shares, with each kind's name and its share.")
        return None
    labels = block.rows if block.values.shape[1] == 1 else block.columns
    shares = block.values.ravel()
    if labels and len(kinds) > 1:
        shares = shares[label_order([name.casefold() for name in labels], kinds, block.place)]
    require_probabilities(shares := without_rounding(shares), f"The shares in {block.place}")
    return shares


def _distinct(names: list[str]) -> list[str]:
    """Published lists repeat a name now and then."""
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({k + 1})" for k, name in enumerate(names)]
