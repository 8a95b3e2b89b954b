"""Rows of cells from an .xlsx workbook, with a mark on each value that is not what it seems."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from ..model.limits import TooLarge
from .rows import Row, Sheet, require_rows

MAX_WORKBOOK_BYTES = 50_000_000  # unpacked; a workbook is far slower to read than text

#: Stands in a row for a formula that no spreadsheet has worked out yet.
UNCALCULATED = object()

# Strict Open XML says the same things under other namespaces, which openpyxl does not know.
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")
_EMPTY_FILL = re.compile(rb"<((?:\w+:)?)fill\s*(?:/>|>\s*</\1fill>)")  # openpyxl fails on it
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_FORMULA = rb"<(?:\w+:)?f[ >/]"
_NONZERO_RESULT = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*<(?:\w+:)?v>(?!0?<)"
# Scripts save 0 or nothing as each result. They ask for a recalculation, except for XlsxWriter in
# manual mode, which is known by its calcId.
_BY_SCRIPT = rb'fullCalcOnLoad="(1|true)"|calcId="124519" calcMode="manual" calcOnSave="0"'


class Percentage(float):
    """A number that the sheet shows a hundred times larger."""


class DoubtfulZero(float):
    """A formula's result of 0, in a workbook that may or may not have been calculated."""


def workbook_sheets(data: bytes) -> list[Sheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) <= MAX_WORKBOOK_BYTES:
            return _sheets(data, archive)
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise ValueError(
            f"This is not a readable .xlsx workbook ({error}). Save it as .xlsx or as CSV."
        ) from None
    raise TooLarge(
        f"The workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES / 1e6:.0f} MB. "
        "Save the game's sheet as CSV."
    )


def _sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    def count(pattern: bytes, part: str) -> int:
        names = (name for name in archive.namelist() if part in name)
        return sum(1 for name in names for _ in re.finditer(pattern, archive.read(name)))

    if count(_STRICT.pattern, "workbook.xml") or count(_EMPTY_FILL.pattern, "styles.xml"):
        data = _for_openpyxl(archive)
    results = _worksheets(data, results=True)
    drafts: list[Any] = [None] * len(results)
    zero: Any = 0
    if formulas := count(_FORMULA, "worksheets/"):
        nonzero = count(_NONZERO_RESULT, "worksheets/")
        if count(_BY_SCRIPT, "workbook.xml"):
            zero = UNCALCULATED
        elif count(rb'calcMode="manual"', "workbook.xml"):
            zero = DoubtfulZero()
        elif not nonzero and not count(rb"calcId=", "workbook.xml"):
            zero = DoubtfulZero()  # every result is 0, and Excel did not save the file
        if nonzero < formulas or count(rb't="(array|dataTable)"', "worksheets/"):
            drafts = _worksheets(data, results=False)
    has_percentages = bool(count(rb'numFmtId="(9|10)"|formatCode="[^"]*%', "styles.xml"))
    return [
        Sheet(
            partial(_rows, sheet, draft, zero, has_percentages),
            sheet.max_row or 0,
            title=sheet.title,
            is_hidden=sheet.sheet_state != "visible",
        )
        for sheet, draft in zip(results, drafts)
    ]


def _for_openpyxl(archive: zipfile.ZipFile) -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            part = _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", archive.read(name))
            copy.writestr(name, _EMPTY_FILL.sub(rb"<\1fill><\1patternFill/></\1fill>", part))
    return data.getvalue()


def _worksheets(data: bytes, results: bool) -> list[Any]:
    import openpyxl  # slow to import, and rarely needed

    with warnings.catch_warnings(action="ignore"):  # about styles, which we hardly read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    return list(book.worksheets)


def _rows(sheet: Any, draft: Any, zero: Any, has_percentages: bool) -> Iterator[Row]:
    """`draft` is None, or the sheet with its formulas. `zero` is what a result of 0 counts as."""
    sheet.reset_dimensions()  # some programs record too small a size, which would drop rows
    formulas = None if draft is None else _formula_places(draft)
    try:
        for number, cells in enumerate(sheet.iter_rows(), 1):
            require_rows(number)
            row = [_value(cell, has_percentages) for cell in cells]
            for place in () if formulas is None else next(formulas):
                if place >= len(row):
                    row += [None] * (place - len(row)) + [UNCALCULATED]
                elif row[place] is None:
                    is_blank_text = cells[place].data_type == "str" and zero is not UNCALCULATED
                    row[place] = None if is_blank_text else UNCALCULATED
                elif row[place] == 0:
                    row[place] = zero
            yield number, row
    except TooLarge:
        raise
    except Exception as error:
        raise ValueError(f"The sheet {sheet.title!r} is damaged ({error}).") from None


def _value(cell: Any, has_percentages: bool) -> Any:
    value = cell.value
    if isinstance(value, str) and "_x00" in value:
        text = _ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), value)
        return text.replace("\r\n", "\n")
    if has_percentages and type(value) in (int, float):
        code = re.sub(r'"[^"]*"|\\.', "", cell.number_format)  # a quoted % does not scale
        return Percentage(value) if "%" in code else value
    return value


def _formula_places(draft: Any) -> Iterator[list[int]]:
    """Row by row. An array formula is written in its first cell only, with the range it fills."""
    from openpyxl.utils import range_boundaries

    draft.reset_dimensions()
    last_row_of: dict[int, int] = {}
    for number, cells in enumerate(draft.iter_rows(), 1):
        for place, cell in enumerate(cells):
            if cell.data_type == "f":
                filled = getattr(cell.value, "ref", None)
                _, _, right, bottom = range_boundaries(filled) if filled else (0, 0, None, None)
                for column in range(place, right or place + 1):
                    last_row_of[column] = bottom or number
        yield sorted(place for place, last in last_row_of.items() if last >= number)
