"""Rows of cells from a text file, however it was saved, or from a DataFrame."""

import codecs
import csv
import datetime
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..model.limits import TooLarge

Row = tuple[int, Sequence[Any]]  # numbered from 1, as a spreadsheet shows it

MAX_GAME_BYTES = 100_000_000
MAX_ROWS = 2**20  # as many as a spreadsheet has

NAME_THE_ENCODING = (
    "name its encoding with --encoding, or encoding= in Python: for example cp1251, gbk or "
    "shift_jis"
)

#: The separators of cells, each with the decimal mark that it implies. Two spaces stand for the
#: gaps between aligned columns, whose cells may hold single spaces.
_SEPARATORS = {",": ".", ";": ",", "\t": "", "|": "", "  ": "", " ": ""}
_FENCE = re.compile(r"\s*(`{3,}|~{3,})\w*\s*")  # round a table that was copied from Markdown
# R quotes its row numbers, and no other number.
_QUOTED_ROW_NUMBER = re.compile(r'^"\d+"[,;\t ](.*[,;\t ])?[-.\d]', re.MULTILINE)
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


class Sheet(NamedTuple):
    """One place to look for a table: a workbook's sheet, a frame, or a text split one way."""

    rows: Callable[[], Iterator[Row]]  # each call starts from the top
    n_rows: int  # roughly, to show progress
    separator: str = ""
    is_encoding_guessed: bool = False
    title: str | None = None
    is_hidden: bool = False
    quotes_row_numbers: bool = False

    @property
    def decimal_mark(self) -> str:
        return _SEPARATORS.get(self.separator, "")

    @property
    def is_spaced(self) -> bool:
        """Spaces cannot show an empty cell, so a short row has slid under the wrong headings."""
        return self.separator.startswith(" ")

    def filled_rows(self) -> Iterator[Row]:
        return (row for row in self.rows() if any(map(text_of, row[1])))


def text_of(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return "" if cell is None else str(cell).replace("\xa0", " ").strip()


def cell_at(cells: Sequence[Any], place: int) -> Any:
    return cells[place] if place < len(cells) else None


def require_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise TooLarge(f"The file has more than the limit of {MAX_ROWS:,} rows.")


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame as `to_csv` would lay it out, with its index in the first column."""

    def flat(label: Any) -> Any:
        return " ".join(map(text_of, label)).strip() if isinstance(label, tuple) else label

    def rows() -> Iterator[Row]:
        corner = None if frame.index.name in list(frame.columns) else frame.index.name
        yield 1, [corner, *map(flat, frame.columns)]
        for number, (label, *cells) in enumerate(values.itertuples(name=None), 2):
            yield number, [flat(label), *cells]

    values = frame.astype(object).where(frame.notna().to_numpy(), None)
    return Sheet(rows, len(frame) + 1)


def text_sheets(data: bytes, encoding: str | None) -> list[Sheet]:
    text, used = _decoded(data, encoding)
    require_rows(n_rows := max(text.count("\n"), text.count("\r")))
    is_guessed = encoding is None and used == "cp1252"
    by_r = bool(_QUOTED_ROW_NUMBER.search(text[:10_000]))
    return [
        Sheet(partial(_text_rows, data, used, s), n_rows, s, is_guessed, quotes_row_numbers=by_r)
        for s in _SEPARATORS
    ]


def require_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise ValueError(
            f"There is no text encoding {encoding!r}. Some that exist are utf-8, cp1251, gbk and "
            "shift_jis."
        ) from None


def _decoded(data: bytes, given: str | None) -> tuple[str, str]:
    if marked := [name for name, marks in _BYTE_ORDER_MARKS.items() if data.startswith(marks)]:
        encodings = marked[:1]
    elif given is not None:
        encodings = [given]
    elif data.count(0) > len(data) / 8:  # in UTF-16, half of each ASCII character is zero
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8", "cp1252"]
    known = "UTF-8, UTF-16 or Windows-1252" if given is None else encodings[0]
    cause = f"This is neither an .xlsx workbook nor text in {known}."
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text, encoding
        if encoding == "utf-8":
            row = text.count("\n", 0, text.index("\0")) + 1
            cause = f"Row {row} holds a NUL byte, so the file is damaged or is not text."
    raise ValueError(
        f'{cause} Save it as "CSV UTF-8" or as .xlsx, without a password, or {NAME_THE_ENCODING}.'
    )


def _text_rows(data: bytes, encoding: str, separator: str) -> Iterator[Row]:
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(data), encoding)
    lines = ("\n" if _FENCE.fullmatch(line) else line for line in lines)
    if separator.startswith(" "):
        gap = re.compile(r"\s{2,}|\t" if separator == "  " else r"\s+")
        separator = "\t" if separator == "  " else " "
        lines = (gap.sub(separator, line.strip()) + "\n" for line in lines)
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for number, row in enumerate(reader, 1):
            if reader.line_num > number and any(_holds_rows(cell, separator) for cell in row):
                raise ValueError(f"Row {number} opens a quotation mark that takes in later rows.")
            yield number, row
    except csv.Error as error:
        raise ValueError(
            f"Row {number + 1} cannot be read: {error}. Is a quotation mark left open?"
        ) from None


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a cell of several lines has one that looks like a target's four payoffs."""
    lines = (line.split(separator) for line in cell.split("\n")[1:])
    return any(sum(part.strip(' "')[-1:].isdigit() for part in line) >= 4 for line in lines)
