"""Payoffs from cells, however the numbers are spelled."""

import datetime
import math
import re
from array import array
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from ..model.arrays import Array
from .rows import text_of
from .workbook_rows import UNCALCULATED, DoubtfulZero, Percentage

Where = Callable[[int, int], str]  # a row's number and a place in it, in words

_PLAIN = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d+)?")
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_ACCOUNTING = re.compile(r"\(\s*([\d.,].*?)\s*\)|([\d.,].*)-")
_CURRENCY = re.compile(r"(?<![\d.,])\s*([$€£¥₹])\s*|\s*([$€£¥₹])(?=\)?$)")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~"))}
_TYPOGRAPHY = str.maketrans("−–—‒‐‑\xa0\u202f\u2009’", "------   '") | _FULL_WIDTH
# Most cells say nothing new about the file's decimal mark, and can skip every other check.
_WHOLE = re.compile(r"-?[0-9]{1,20}")
_WHOLE_OR_POINTED = re.compile(r"-?[0-9]{1,20}(?:\.(?:[0-9]{4,}|[0-9]{1,2}))?")


def is_number(cell: Any) -> bool:
    """Whether a cell is meant as a number, be it well formed or not."""
    text = text_of(cell).translate(_TYPOGRAPHY).removeprefix("'")
    return bool(re.fullmatch(r"[-+($€£¥₹ ]*[.,]?\d[\d.,' ]*([eE][-+]?\d+)?[-)%$€£¥₹ ]*", text))


def require_calculated(cell: Any, where: Where, number: int, place: int) -> None:
    if cell is UNCALCULATED:
        raise ValueError(
            f"{where(number, place)}: the formula has no result yet. Recalculate the workbook in "
            "a spreadsheet, and save it."
        )


class Numbers:
    """Reads one file's numbers. What 1,234 means is settled by the others, or refused."""

    def __init__(self, where: Where) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self._where, self._values = where, array("d")
        self._is_ordinary = _WHOLE.fullmatch
        self._sure_marks: set[str] = set()
        self._two_ways: dict[str, tuple[str, str, list[int]]] = {}  # the first, and all places
        self._currency = ""

    def read(self, cell: Any, number: int, place: int) -> None:
        is_ordinary = type(cell) is str and self._is_ordinary(cell)
        self._values.append(float(cell) if is_ordinary else self._value(cell, number, place))

    def settled(self, implied_mark: str) -> Array:
        """All that was read, now that the whole file has shown its decimal mark."""
        values = np.array(self._values)
        for mark, (where, text, places) in self._two_ways.items():
            if self._sure_marks and mark not in self._sure_marks:
                values[places] = (1000 * values[places]).round()
                self.notes.append(
                    f"{where}: by the other cells, {text} is {text.replace(mark, '')}."
                )
            elif (self._sure_marks or {implied_mark}) != {mark}:
                raise ValueError(
                    f"{where}: {text!r} could be read two ways. Write {text.replace(mark, '')} if "
                    f"it is a whole number, or {text}0 if it has decimals."
                )
        return values

    def _value(self, cell: Any, number: int, place: int) -> float:
        if type(cell) is not str:
            require_calculated(cell, self._where, number, place)
            if isinstance(cell, Percentage) and not self.notes:
                self.notes.append(
                    f"{self._where(number, place)} shows {100 * cell:g}%, which counts as {cell:g}."
                )
            if isinstance(cell, DoubtfulZero):
                self.doubts.append(
                    f"{self._where(number, place)}: the formula's saved result is 0, but it may "
                    "never have been calculated. If 0 is wrong, recalculate the workbook."
                )
            if isinstance(cell, Real) and not isinstance(cell, bool) and math.isfinite(cell):
                return float(cell)
        try:
            return self._spelled(cell, number, place)
        except ValueError as error:
            raise ValueError(f"{self._where(number, place)}: {error}") from None

    def _spelled(self, cell: Any, number: int, place: int) -> float:
        if not (written := text_of(cell)):
            raise ValueError("the cell is empty.")
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise ValueError(f"{written} is a date or a time. Format the cell as a number.")
        text = written if written.isascii() else written.translate(_TYPOGRAPHY)
        if not (plain := _PLAIN.fullmatch(text)):
            text = self._undecorated(text.removeprefix("'"))  # web exports guard a minus so
            plain = _PLAIN.fullmatch(text)
        if not plain or not math.isfinite(value := float(text.replace(",", "."))):
            advice = " Write a percentage without its sign, on the scale of the other payoffs."
            raise ValueError(
                f"{written[:40]!r} is not a finite number such as -2.5 or 1e6."
                + advice * written.endswith("%")
            )
        if mark := plain[1] or plain[2]:
            if not _TWO_WAYS.fullmatch(text):
                self._sure_marks.add(mark)
                if mark == ".":
                    self._is_ordinary = _WHOLE_OR_POINTED.fullmatch
            else:
                where = "" if mark in self._two_ways else self._where(number, place)
                self._two_ways.setdefault(mark, (where, text, []))[2].append(len(self._values))
        return value

    def _undecorated(self, text: str) -> str:
        """Without a currency sign, an accountant's (2) or 2- for -2, or marks of thousands."""
        if currency := _CURRENCY.search(text):
            sign = currency[1] or currency[2]
            if self._currency not in ("", sign):
                raise ValueError(f"this is in {sign}, but other payoffs are in {self._currency}.")
            self._currency, text = sign, _CURRENCY.sub("", text, count=1)
        if loss := _ACCOUNTING.fullmatch(text):
            text = f"-{loss[1] or loss[2]}"
        if not _TWO_WAYS.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
            self._sure_marks.update({",": ".", ".": ","}.get(grouped[1], ""))
            text = text.replace(grouped[1], "")
        return text
