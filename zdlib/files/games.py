"""A game from a file: a table of targets, or else the two players' matrices."""

import os
import re
import shlex
import unicodedata
import warnings
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from importlib import resources
from typing import Any, NamedTuple

from ..model.arrays import Array
from ..model.game import PAYOFF_COLUMNS, SecurityGame
from ..model.matrix_game import AnyGame, MatrixGame
from .disk import FilePath, naming, read_bytes
from .header_search import NoHeader, with_columns
from .matrices import costs_in, game_in_blocks, published_game
from .numerals import Numbers, require_calculated
from .rows import (
    MAX_GAME_BYTES,
    NAME_THE_ENCODING,
    Sheet,
    cell_at,
    frame_sheet,
    require_encoding,
    text_of,
    text_sheets,
)
from .summaries import summary_rows
from .table import Table, find_table
from .vocabulary import NEGATED, declared_guards, is_penalty
from .workbook_rows import workbook_sheets

COLUMNS = ("target", *PAYOFF_COLUMNS)
EXAMPLES = ("campus", "datacentre", "honeypot", "partners", "prisoners_dilemma")
_PROGRESS_EVERY = 8192  # rows

# What UTF-8 and other alphabets' code pages look like when read as Windows-1252.
_GARBLED = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80|[\x80-\xff]{4}|[\x81-\x83].\x83.\x83")

Progress = Callable[[float], None]


class Reading(NamedTuple):
    """A game, how its file was interpreted, what deserves a warning, and what else it declares."""

    game: AnyGame
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    guards: int | None = None
    #: Reads the column of moving costs, if there is one. A fault in it matters only then.
    prices: Callable[[], Array] | None = None

    def settle_guards(self, asked: int | None) -> tuple[int, tuple[str, ...]]:
        """The number of guards to solve for, given what --guards says, and all the notes."""
        if asked is None and self.guards not in (None, 1):
            raise ValueError(
                f"The file says that there are {self.guards} guards. Pass --guards {self.guards} "
                "to plan for them, or --guards 1 for the paper's model with one."
            )
        if asked is None or self.guards in (None, asked):
            return 1 if asked is None else asked, self.notes
        overruled = f"--guards {asked} overrules the file, which says {self.guards}."
        return asked, (*self.notes, overruled)


def read_game(
    path: FilePath | Any,
    encoding: str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    as_matrix: bool = False,
) -> Any:
    """Read a game from a text file such as CSV, an .xlsx workbook or a pandas DataFrame.

    A table of targets gives a `SecurityGame`. Its columns are ``target, defender_covered,
    defender_uncovered, attacker_covered, attacker_uncovered``, in any order, with one row a target.
    The literature's rewards and penalties (``Rd, Pd, Ra, Pa``) are understood too, and so are
    targets as columns. Payoffs are always matched by their heading, never by their position.

    A file with a matrix for each player gives a `MatrixGame`.

    Parameters
    ----------
    path : str, path or DataFrame
        The table. Its separator and its decimal mark are recognised.
    encoding : str, optional
        Needed only for text that is not in UTF-8, UTF-16 or Windows-1252, such as "gbk".
    columns : dict, optional
        Our words for the file's headings, or for words in them, as in ``{"detected": "covered"}``.
        A minus before ours changes the sign of that column.
    as_matrix : bool
        Turn a table of targets into a `MatrixGame`, with the guards and the ``moving_cost`` column
        that it may have.

    Raises
    ------
    ValueError
        If the table is faulty, ambiguous or too large. The message names the row and the column.
    OSError
        If the file cannot be opened.
    """
    game, _, doubts, guards, prices = load_game(path, encoding, None, columns)
    if as_matrix and isinstance(game, SecurityGame):
        game, guards, prices = (
            MatrixGame.from_security_game(game, guards or 1, prices and prices()),
            1,
            None,
        )
    if guards not in (None, 1):
        doubts += (
            f"The table says that there are {guards} guards, which a SecurityGame does not record. "
            f"Pass guards={guards} to one_shot_sse or safe_strategy, or --guards {guards} to the "
            "command.",
        )
    if prices:
        doubts += ("A SecurityGame does not record the costs of moving. Pass as_matrix=True.",)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return game


def load_game(
    source: FilePath | Any,
    encoding: str | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
) -> Reading:
    """`read_game` with all that the command reports. `progress` is told the share read so far."""
    if encoding is not None:
        require_encoding(encoding)
    is_frame = hasattr(source, "itertuples")
    if not (is_frame or isinstance(source, str | bytes | os.PathLike)):
        raise TypeError(
            f"Pass the path of a file or a pandas DataFrame, not {type(source).__name__}. "
            "SecurityGame takes four lists of payoffs, and SecurityGame.from_matrices two matrices."
        )
    with naming("DataFrame (its header is row 1)" if is_frame else os.fsdecode(source)):
        sheets = [frame_sheet(source)] if is_frame else _sheets_in(source, encoding)
        sheets = [with_columns(sheet, columns) if columns else sheet for sheet in sheets]
        try:
            table = find_table(sheets)
        except NoHeader:
            if reading := _matrices_in(sheets):
                return reading
            raise
        return _read(table, progress)


def load_costs(path: FilePath, names: Sequence[str], encoding: str | None) -> Array:
    with naming(path):
        return costs_in(_sheets_in(path, encoding), names)


def _sheets_in(path: Any, encoding: str | None) -> list[Sheet]:
    data = read_bytes(os.fsdecode(path), MAX_GAME_BYTES)
    return workbook_sheets(data) if data.startswith(b"PK\x03\x04") else text_sheets(data, encoding)


def _matrices_in(sheets: list[Sheet]) -> Reading | None:
    if sheets[-1].separator and (game := published_game(sheets[-1])):
        return Reading(
            game, ("It is in the published layout, with positions numbered from 0.",), ()
        )
    if found := game_in_blocks(sheets):
        return Reading(found[0], tuple(found[1]), tuple(found[2]))
    return None


def example_game(name: str) -> SecurityGame:
    """One of the games installed with the library.

    They are "campus", "datacentre", "honeypot", "partners" and "prisoners_dilemma".

    Examples
    --------
    >>> example_game("datacentre").names
    ('web server', 'database', 'backups')
    """
    if name not in EXAMPLES:
        raise ValueError(f"There is no example game {name!r}. Choose from {', '.join(EXAMPLES)}.")
    with resources.as_file(resources.files("zdlib.data") / f"{name}.csv") as path:
        return read_game(path)


def _read(table: Table, progress: Progress | None) -> Reading:
    names: list[str] = []
    row_of: dict[str, int] = {}
    numbers, costs, lines = Numbers(table.where), [], array("q")
    for number, cells in table.rows:
        lines.append(number)
        name_place = table.name_place
        if name_place is not None:
            name = text_of(cell := cell_at(cells, name_place))
            require_calculated(cell, table.where, number, name_place)
            if not name:
                raise ValueError(f"{table.where(number, name_place)}: the cell is empty.")
            if (first := row_of.setdefault(unicodedata.normalize("NFC", name), number)) < number:
                raise ValueError(
                    f"{table.where(number, name_place)}: {name[:40]!r} is repeated from "
                    f"{table.line(first)}."
                )
            names.append(name)
        for place in table.places:
            numbers.read(cell_at(cells, place), number, place)
        if table.cost_place is not None:
            costs.append(cell_at(cells, table.cost_place))
        if progress is not None and len(lines) % _PROGRESS_EVERY == 0:
            progress(min(1.0, number / max(1, table.n_rows)))
    payoffs = numbers.settled(table.sheet.decimal_mark).reshape(-1, 4)
    headings = [table.headings[place] for place in table.places]
    payoffs = payoffs * [-1 if heading.endswith(NEGATED) else 1 for heading in headings] + 0.0
    doubts = [*table.doubts, *numbers.doubts, *_unsigned_losses(headings, payoffs)]
    for row, is_sure in summary_rows(names, payoffs):
        at = table.where(
            lines[row], table.places[0] if table.name_place is None else table.name_place
        )
        name = repr(names[row][:40]) if names else "this row"
        if is_sure:
            raise ValueError(
                f"{at}: {name} adds up the other targets, or averages them. Delete it, or rename "
                "it if it is a target."
            )
        doubts.append(f"{at}: {name} is taken for a target, but looks like a summary of others.")
    if table.name_place is not None and table.sheet.is_encoding_guessed:
        doubts += _garbled(table, table.name_place, row_of)
    if len(guards := declared_guards(table.remarks)) > 1:
        doubts.append(f"The number of guards is given as {' and as '.join(map(str, guards))}.")
    del row_of  # a million names take room that the game is about to need

    def prices(place: int) -> Array:
        for number, cell in zip(lines, costs):
            numbers.read(cell, number, place)
        found = numbers.settled(table.sheet.decimal_mark)[-len(costs) :]
        if found.min() < 0:
            raise ValueError(
                f"{table.where(lines[found.argmin()], place)}: a cost cannot be negative."
            )
        return found

    a, b, c, d = payoffs.T
    notes = (
        *table.notes,
        *numbers.notes,
        *[f"Ignored {', '.join(table.ignored)}."] * bool(table.ignored),
    )
    column = None if table.cost_place is None else cache(partial(prices, table.cost_place))
    game = SecurityGame(a, b, c, d, names or None)
    return Reading(game, notes, tuple(doubts), max(guards, default=None), column)


def _unsigned_losses(headings: list[str], payoffs: Array) -> list[str]:
    """Some write a loss as a payoff and others as its size. A minus sign tells them apart.

    If the heading says loss, and no number has one, we refuse. If only the numbers do, we warn.
    """

    def option(columns: Iterable[int]) -> str:
        pairs = (f"{headings[k]}=-{PAYOFF_COLUMNS[k]}" for k in columns)
        return f"--columns {shlex.quote(','.join(pairs))}"

    is_unsigned = [column.any() and column.min() >= 0 for column in payoffs.T]
    if sizes := [k for k, heading in enumerate(headings) if is_penalty(heading) and is_unsigned[k]]:
        raise ValueError(
            f"No penalty under {headings[sizes[0]][:40]!r} is negative. Are they losses? If not, "
            f"change the heading to {PAYOFF_COLUMNS[sizes[0]]}. If so, give them minus signs, or "
            f"pass {option(sizes)}"
        )
    if len(payoffs) and payoffs[:, 0].min() >= 0 and (payoffs[:, 0] < payoffs[:, 1]).all():
        return [
            "As read, every attack that you miss is better for you than a catch. If your numbers "
            f"are losses, the advice is wrong: pass {option(k for k in (0, 1) if is_unsigned[k])}"
        ]
    return []


def _garbled(table: Table, place: int, row_of: dict[str, int]) -> list[str]:
    """Only a warning, since a wrong code page spoils names but no number."""
    for name, number in row_of.items():
        if _GARBLED.search(name.encode("cp1252")):
            return [
                f"{table.where(number, place)}: read {name[:40]!r} as Windows-1252. If it is "
                f'garbled, save the file as "CSV UTF-8", or {NAME_THE_ENCODING}.'
            ]
    return []
