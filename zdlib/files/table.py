"""A table as one row a target, whichever way it was laid out, and notes on how it was read."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

from ..model.game import PAYOFF_COLUMNS
from .header_search import HEADER_WITHIN, Header, find_headers, line_name
from .numerals import is_number
from .rows import Row, Sheet, cell_at, text_of
from .vocabulary import (
    are_units,
    declared_guards,
    is_moving_cost,
    is_name_heading,
    key_of,
    payoff_meant,
    unit_in,
)


def find_table(sheets: list[Sheet]) -> "Table":
    """The one table among the sheets. Our own header wins, and then a sheet that is in sight."""
    headers = sorted(find_headers(sheets), key=_rank)
    best, others = headers[0], headers[1:]
    if best.sheet.title is None:
        return Table(best)
    if rivals := [header for header in others if _rank(header) == _rank(best)]:
        titles = " and ".join(repr(header.sheet.title) for header in (best, *rivals))
        raise ValueError(f"The sheets {titles} each hold a game. Save one in a file of its own.")
    table = Table(best)
    with_games = [header.sheet for header in headers]
    table.ignored += [
        f"sheet {sheet.title!r}" for sheet in sheets if sheet.n_rows > 1 and sheet not in with_games
    ]
    for other in others:
        read, passed = (
            f"{'hidden ' * h.sheet.is_hidden}sheet {h.sheet.title!r}" for h in (best, other)
        )
        remarks = table.notes if other.sheet.is_hidden else table.doubts
        remarks.append(f"The game is from the {read}. The {passed} holds one too.")
    return table


def _rank(header: Header) -> tuple[bool, bool, bool]:
    is_ragged = False
    if header.sheet.is_spaced and not header.is_column:  # of two ways to split, take one that fits
        rows = islice(header.sheet.filled_rows(), HEADER_WITHIN)
        is_ragged = any(n > header.number and len(c) != len(header.headings) for n, c in rows)
    return header.sheet.is_spaced, is_ragged or not header.is_ours, header.sheet.is_hidden


class Table:
    """The `rows` of targets, the `places` of their four payoffs, and the place of their names.

    `remarks` gathers the rows that are neither header nor target. `notes` says what had to be
    interpreted, `ignored` what was passed over, and `doubts` what deserves a warning.
    """

    def __init__(self, header: Header) -> None:
        self.sheet, self.headings, self._is_turned = header.sheet, header.headings, header.is_column
        self._header_at = f"The header in {self.line(header.number)}"
        self.n_rows = self.sheet.n_rows
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.ignored: list[str] = []
        self.remarks: list[Sequence[Any]] = []
        self._row_numbers: list[int] = []
        rows = self._turned(header.number) if self._is_turned else self._below(header)
        first = list(islice(rows, HEADER_WITHIN))
        self._allow_for_row_names(first)
        self.places = [self._place_of(column) for column in PAYOFF_COLUMNS]
        self._note_headings()
        self._require_one_unit([unit_in(self.headings[place]) for place in self.places])
        self.name_place = self._place_of_names(first)
        while first and self._is_units(first[0]):
            del first[0]
        self.remarks += self._beside(first)
        self.cost_place = next((k for k, h in enumerate(self.headings) if is_moving_cost(h)), None)
        if self.cost_place is not None:
            self.notes.append(f"{self.headings[self.cost_place][:40]!r} is the price of arriving.")
        self._note_ignored(first)
        self.rows = self._aligned(chain(first, rows))

    def line(self, number: int) -> str:
        return line_name(number, self._is_turned)

    def where(self, number: int, place: int) -> str:
        """A cell's position in the file as the user sees it."""
        heading = self.headings[place][:40]
        heading = next((c for c in PAYOFF_COLUMNS if key_of(c) == key_of(heading)), heading)
        if self._is_turned:
            return (
                f"Row {self._row_numbers[place]}{f' ({heading})' * bool(heading)}, column {number}"
            )
        return f"Row {number}, column {heading or place + 1}"

    def _below(self, header: Header) -> Iterator[Row]:
        for number, cells in self.sheet.filled_rows():
            if number < header.number or self._states_guards(cells):
                self.remarks.append(cells)
                if not (header.is_joined and number == header.number - 1):
                    self.ignored += [f"row {number}"] * (not self._states_guards(cells))
            elif number > header.number:
                yield number, cells

    @staticmethod
    def _states_guards(cells: Sequence[Any]) -> bool:
        blanks = cells.count("") + cells.count(None)
        return len(cells) - blanks <= 2 and bool(declared_guards([cells]))

    def _turned(self, labels: int) -> Iterator[Row]:
        """The payoffs' rows and the row of names, turned into columns. Other rows are remarks."""
        rows = list(self.sheet.filled_rows())
        headings = self.headings + [
            text_of(cell_at(c, labels - 1)) for _, c in rows[HEADER_WITHIN:]
        ]
        kept = [
            k
            for k, heading in enumerate(headings)
            if payoff_meant(heading) or is_moving_cost(heading)
        ]
        lines = [rows[k][1][labels:] for k in kept]
        self._require_labels_first([rows[k][1][: labels - 1] for k in kept])
        named = [
            k
            for k, (_, c) in enumerate(rows)
            if any(map(is_name_heading, map(text_of, c[:labels])))
        ]
        for k in (*named, *range(kept[0])[-1:]):
            cells = rows[k][1]
            start = labels
            if self.sheet.is_spaced:
                start = int(k in named or len(cells) == len(lines[0]) + 1)
            if sum(map(bool, map(text_of, cells[start:]))) > 1 and not declared_guards([cells]):
                kept, lines, headings[k] = [k, *kept], [cells[start:], *lines], "target"
                break
        self.remarks += [cells for k, (_, cells) in enumerate(rows) if k not in kept]
        self.ignored += [f"row {number}" for k, (number, _) in enumerate(rows) if k not in kept]
        self.headings = [headings[k] for k in kept]
        self._row_numbers, self.n_rows = [rows[k][0] for k in kept], len(lines[0])
        self.notes.append("The targets are the columns.")
        columns = enumerate(zip_longest(*lines), labels + 1)
        return (column for column in columns if any(map(text_of, column[1])))

    def _require_labels_first(self, before_labels: list[Sequence[Any]]) -> None:
        """Only what follows the labels is read. Numbers before them may just count the rows."""
        for cells in zip(*before_labels):
            texts = list(map(text_of, cells))
            counts = [[str(start + k) for k in range(len(texts))] for start in (0, 1)]
            if all(map(is_number, texts)) and texts not in counts:
                raise ValueError(f"{self._header_at} has numbers on its left. Move it to column 1.")

    def _allow_for_row_names(self, first: list[Row]) -> None:
        """R and pandas print no heading over the names, so the header is one cell short."""
        if not first or self._is_turned or not self.sheet.separator:
            return
        is_comment = self.sheet.is_spaced and self.headings[0] == "#"  # as NumPy writes a header
        if is_comment and all(len(cells) == len(self.headings) - 1 for _, cells in first):
            self.headings = self.headings[1:]
        # pandas prints the name of the index in a row of its own.
        titled = self.sheet.is_spaced and len(first[0][1]) == 1 and not is_number(first[0][1][0])
        rows = [cells for _, cells in first[titled:]]
        starts = [text_of(cells[0]) for cells in rows]
        if not all(len(cells) == len(self.headings) + 1 for cells in rows):
            return
        are_names = payoff_meant(self.headings[0]) and not any(map(is_number, starts))
        is_counted = starts in ([str(n + k) for k in range(len(rows))] for n in (0, 1))
        is_index = self.sheet.quotes_row_numbers or (self.sheet.is_spaced and is_counted)
        # A blank at the end may be a last column left empty, or just a separator too many.
        is_full = all(cells[-1] for cells in rows)
        if (is_full or not payoff_meant(self.headings[-1])) and (are_names or is_index):
            self.headings = [first.pop(0)[1][0] if titled else "", *self.headings]
        elif is_counted and payoff_meant(self.headings[0]) and not payoff_meant(self.headings[-1]):
            raise ValueError(
                f"{self._header_at} is one cell shorter than the rows, and they start by counting. "
                "If that column numbers the rows, give it a heading. If not, end the header with "
                "a separator, as the rows do."
            )

    def _place_of(self, column: str) -> int:
        places = [k for k, heading in enumerate(self.headings) if key_of(heading) == key_of(column)]
        ours = set(map(key_of, self.headings)) >= set(map(key_of, PAYOFF_COLUMNS))
        if not ours and column != "target":
            places = [k for k, text in enumerate(self.headings) if payoff_meant(text) == column]
        if len(places) > 1:
            both = " and ".join(repr(self.headings[k][:40]) for k in places[:2])
            kind = "row" if self._is_turned else "column"
            raise ValueError(f"{self._header_at} has the {kind} {column} twice, as {both}.")
        return places[0]

    def _note_headings(self) -> None:
        pairs = zip((self.headings[place] for place in self.places), PAYOFF_COLUMNS)
        if read := [
            f"{h[:40]!r} is {column}" for h, column in pairs if key_of(h) != key_of(column)
        ]:
            self.notes.append(f"{', '.join(read)}.")

    def _note_ignored(self, first: list[Row]) -> None:
        used = *self.places, self.name_place, self.cost_place
        stated = {text_of(c) for row in self.remarks if declared_guards([row]) for c in row} - {""}
        for place, heading in enumerate(self.headings):
            is_filled = heading or any(text_of(cell_at(cells, place)) for _, cells in first)
            if place not in used and heading not in stated and is_filled:
                self.ignored.append(f"column {heading[:40] or place + 1!r}")

    def _place_of_names(self, first: list[Row]) -> int | None:
        if "target" in map(key_of, self.headings):
            return self._place_of("target")
        # A row of units has no say in what the columns hold.
        sample = [cells for _, cells in first if is_number(cell_at(cells, self.places[0]))]
        ranked = []
        for place, heading in enumerate(self.headings):
            texts = [text_of(cell_at(cells, place)) for cells in sample]
            is_distinct = len(set(texts) - {""}) == len(texts)
            is_text = bool(texts and texts[0]) and not all(map(is_number, texts))
            reasons = (
                is_name_heading(heading),
                is_text and is_distinct,
                is_text and place < min(self.places),
                place == 0 and is_distinct and (not heading or all(map(str.isdigit, texts))),
            )
            if place not in self.places and any(reasons):
                ranked.append((reasons, -place))
        if not ranked:
            self.notes.append("The targets have no names, so they are numbered from 0.")
            return None
        place = -max(ranked)[1]
        self.notes.append(f"The names are from column {self.headings[place][:40] or place + 1!r}.")
        return place

    def _beside(self, first: list[Row]) -> Iterator[Sequence[Any]]:
        """A heading beside the table with one value: to its right, or alone beneath it."""
        for place, heading in enumerate(self.headings):
            if place not in (*self.places, self.name_place):
                beneath = [text for _, cells in first if (text := text_of(cell_at(cells, place)))]
                if len(beneath) == 1:
                    yield heading, beneath[0]
                elif not beneath:
                    yield heading, cell_at(self.headings, place + 1)

    def _is_units(self, row: Row) -> bool:
        number, cells = row
        name = None if self.name_place is None else text_of(cell_at(cells, self.name_place))
        units = [text_of(cell_at(cells, place)) for place in self.places]
        if self.sheet.is_spaced and len(cells) == len(units):  # nothing stands under the names
            name, units = None, list(cells)
        if not are_units(name, units):
            return False
        if any(units := [unit.strip("-–—:= ") for unit in units]):
            self._require_one_unit(units)
            self.notes.append(f"{self.line(number).capitalize()} holds units, and is left out.")
        return True

    @staticmethod
    def _require_one_unit(units: list[str]) -> None:
        for player, pair in (("defender", units[:2]), ("attacker", units[2:])):
            if len({unit.strip("()[] ").casefold() for unit in pair} - {""}) > 1:
                raise ValueError(
                    f"The {player}'s two payoffs are in different units, {pair[0][:40]!r} and "
                    f"{pair[1][:40]!r}. Convert them to one."
                )

    def _aligned(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A separator inside a number or a name adds a cell, and shifts the others."""
        if self._is_turned or not self.sheet.separator:
            yield from rows
            return
        width, first_of_length = len(self.headings), dict[int, int]()
        for number, cells in rows:
            if len(cells) != width and (self.sheet.is_spaced or any(map(text_of, cells[width:]))):
                raise self._shifted(number, len(cells))
            first_of_length.setdefault(len(cells), number)
            yield number, cells
        # Where the last column is blank or unused, a shift shows only in the length of the row.
        usual = max(width, min(first_of_length, default=0))
        for length, number in first_of_length.items():
            if length > usual > len(self.places) + (self.name_place is not None):
                raise self._shifted(number, length)

    def _shifted(self, number: int, length: int) -> ValueError:
        width = len(self.headings)
        advice = "Put quotation marks round a number or name that holds a separator."
        return ValueError(
            f"Row {number}, column {min(length, width) + 1}: the row has {length} cells, but the "
            f"header has {width}. {advice if length > width else 'Fill in every cell.'}"
        )
