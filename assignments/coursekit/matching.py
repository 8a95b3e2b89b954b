"""Whose row of an earlier table of marks is whose, after files and names have changed."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable

from .corrections import Line, checksum, read_record
from .platforms import MOODLE, Stamp, letters, stamp_in
from .students import Student
from .tables import as_typed


def row_owners(lines: list[Line], students: set[Student]) -> list[Student | None]:
    """Each row's student. A row that names no file goes with the other rows of its name."""
    owners = list(map(_owner_finder(students), lines))
    by_name = defaultdict(set)
    for line, owner in zip(lines, owners):
        by_name[line["student"]] |= {owner} - {None}
    for index, line in enumerate(lines):
        if not (owners[index] or line["file"]) and len(by_name[line["student"]]) == 1:
            (owners[index],) = by_name[line["student"]]
    return owners


def _sign(stamp: Stamp) -> tuple[str, ...]:
    """Moodle numbers teams and participants alike, so there the name counts too."""
    return stamp.platform, stamp.id, letters(stamp.name) if stamp.platform == MOODLE else ""


def _owner_finder(students: set[Student]) -> Callable[[Line], Student | None]:
    """A function from an old row to its student, by the surest sign that the row has."""
    by_sign: dict[tuple[object, ...], set[Student]] = defaultdict(set)
    numbers: dict[tuple[Student, str], set[str]] = defaultdict(set)
    for student in students:
        by_sign["name", student.name.strip()].add(student)
        by_sign["exact", student.name].add(student)
        by_sign["id", student.platform_id].add(student)
        if not re.fullmatch(r"[A-Za-z][ -~]*", student.name):  # a spreadsheet may have altered it
            by_sign["checksum", checksum(student.name)].add(student)
        for hand_in in student.hand_ins:
            if stamp := hand_in.stamp:
                by_sign[_sign(stamp)].add(student)
                for each in hand_in.sets if stamp.platform == MOODLE else ():
                    numbers[student, each.name].add(stamp.id)
            for submission in hand_in.submissions:
                by_sign["file", submission.file.where].add(student)

    def owner_of(line: Line) -> Student | None:
        name, file = (unicodedata.normalize("NFC", as_typed(line[c])) for c in ("student", "file"))
        stamp = stamp_in(file) or stamp_in(name)
        signs = [
            _sign(stamp) if stamp else (),
            ("checksum", read_record(line).get("student")),
            ("file", file),
            ("exact", name),
            ("name", name.strip()),
            ("id", line["platform_id"] or None),
        ]
        for sign in signs:
            if len(found := by_sign.get(sign, ())) == 1:
                (student,) = found
                theirs = numbers.get((student, line["set"]))
                namesake = stamp and stamp.platform == MOODLE and theirs and stamp.id not in theirs
                return None if namesake else student
        return None

    return owner_of
