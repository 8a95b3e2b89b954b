"""A game from a table of payoffs."""

import os
import re
import unicodedata
import warnings
from array import array
from collections.abc import Callable
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Array
from ..model.game import PAYOFF_COLUMNS, SecurityGame
from .disk import FilePath, naming, read_bytes
from .numerals import Numbers, require_calculated
from .rows import (
    MAX_GAME_BYTES,
    NAME_THE_ENCODING,
    cell_at,
    frame_sheet,
    require_encoding,
    text_of,
    text_sheets,
)
from .table import Table, find_table
from .vocabulary import declared_guards, is_penalty, key_of
from .workbook_rows import workbook_sheets

COLUMNS = ("target", *PAYOFF_COLUMNS)
EXAMPLES = ("campus", "datacentre", "honeypot", "partners", "prisoners_dilemma")
_PROGRESS_EVERY = 8192  # rows

_TOTAL = re.compile(r"(grand|sub)?total[es]?|sum(me|a)?|somme|gesamt(summe|ergebnis)?")
# What UTF-8 and other alphabets' code pages look like when read as Windows-1252.
_GARBLED = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80|[\x80-\xff]{4}|[\x81-\x83].\x83.\x83")

Progress = Callable[[float], None]


class Reading(NamedTuple):
    """A game, sentences on how its table was interpreted, and the guards that it declares."""

    game: SecurityGame
    notes: tuple[str, ...]
    guards: int | None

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


def read_game(path: FilePath | Any, encoding: str | None = None) -> SecurityGame:
    """Read a game from a text file such as CSV, an .xlsx workbook or a pandas DataFrame.

    The columns are ``target, defender_covered, defender_uncovered, attacker_covered,
    attacker_uncovered``, in any order, with one row a target. The literature's rewards and
    penalties (``Rd, Pd, Ra, Pa``) are understood too, and so are targets as columns. Payoffs are
    always matched by their heading, never by their position.

    Parameters
    ----------
    path : str, path or DataFrame
        The table. Its separator and its decimal mark are recognised.
    encoding : str, optional
        Needed only for text that is not in UTF-8, UTF-16 or Windows-1252, such as "gbk".

    Raises
    ------
    ValueError
        If the table is faulty, ambiguous or too large. The message names the row and the column.
    OSError
        If the file cannot be opened.
    """
    game, _, guards = load_game(path, encoding)
    if guards not in (None, 1):
        warnings.warn(
            f"The table says that there are {guards} guards, which a SecurityGame does not record. "
            f"Pass guards={guards} to one_shot_sse or safe_strategy, or --guards {guards} to the "
            "command.",
            stacklevel=2,
        )
    return game


def load_game(
    source: FilePath | Any, encoding: str | None = None, progress: Progress | None = None
) -> Reading:
    """`read_game` with all that the command reports. `progress` is told the share read so far."""
    if encoding is not None:
        require_encoding(encoding)
    if hasattr(source, "itertuples"):
        with naming("DataFrame (its header is row 1)"):
            return _read(find_table([frame_sheet(source)]), progress)
    if not isinstance(source, str | bytes | os.PathLike):
        raise TypeError(
            f"Pass the path of a file or a pandas DataFrame, not {type(source).__name__}. "
            "SecurityGame takes four lists of payoffs, and SecurityGame.from_matrices two matrices."
        )
    with naming(path := os.fsdecode(source)):
        data = read_bytes(path, MAX_GAME_BYTES)
        is_workbook = data.startswith(b"PK\x03\x04")
        sheets = workbook_sheets(data) if is_workbook else text_sheets(data, encoding)
        return _read(find_table(sheets), progress)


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
    values, numbers = array("d"), Numbers(table.where)
    for number, cells in table.rows:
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
            values.append(numbers.read(cell_at(cells, place), number, place))
        if progress is not None and len(values) % (4 * _PROGRESS_EVERY) == 0:
            progress(min(1.0, number / max(1, table.n_rows)))
    numbers.require_one_reading(table.sheet.decimal_mark)
    payoffs = np.asarray(values).reshape(-1, 4)
    _require_signed_penalties(table, payoffs)
    doubts = [*table.doubts, *numbers.doubts]
    if table.name_place is not None:
        if len(names) > 2 and _is_total(names[-1], payoffs):
            raise ValueError(
                f"{table.where(number, table.name_place)}: {names[-1]!r} adds up the other "
                "targets. Delete it, or rename it if it is a target."
            )
        if table.sheet.is_encoding_guessed:
            doubts += _garbled(table, table.name_place, row_of)
    if len(guards := declared_guards(table.remarks)) > 1:
        doubts.append(f"The number of guards is given as {' and as '.join(map(str, guards))}.")
    del row_of  # a million names take room that the game is about to need
    a, b, c, d = payoffs.T
    game = SecurityGame(a, b, c, d, names or None)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=4)
    return Reading(game, (*table.notes, *numbers.notes), max(guards, default=None))


def _require_signed_penalties(table: Table, payoffs: Array) -> None:
    """Some authors write a penalty as a payoff and others as its size. A sign tells them apart."""
    for column, place, values in zip(PAYOFF_COLUMNS, table.places, payoffs.T):
        if is_penalty(heading := table.headings[place]) and values.any() and values.min() >= 0:
            raise ValueError(
                f"No penalty under {heading[:40]!r} is negative. Are they losses? Then give them "
                f"minus signs. If more really is better, change the heading to {column}."
            )


def _garbled(table: Table, place: int, row_of: dict[str, int]) -> list[str]:
    """Only a warning, since a wrong code page spoils names but no number."""
    for name, number in row_of.items():
        if _GARBLED.search(name.encode("cp1252")):
            return [
                f"{table.where(number, place)}: read {name[:40]!r} as Windows-1252. If it is "
                f'garbled, save the file as "CSV UTF-8", or {NAME_THE_ENCODING}.'
            ]
    return []


def _is_total(name: str, payoffs: Array) -> bool:
    """Whether the last row is a sum, by its name and by its numbers, which may be rounded."""
    named = _TOTAL.fullmatch(key_of(name))
    return bool(named and np.isclose(payoffs[-1], payoffs[:-1].sum(axis=0), rtol=0.02).any())
