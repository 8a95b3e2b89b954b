"""Which hand-ins are the same student's."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from .handins import Finder, HandIn
from .platforms import CANVAS, MOODLE, Enrolled, letters


@dataclass(eq=False)
class Student:
    name: str
    platform_id: str = ""  # what a gradebook knows them by: a Canvas id or a Moodle email
    hand_ins: list[HandIn] = field(default_factory=list)
    doubt: str = ""


def find_students(finder: Finder) -> list[Student]:
    on: dict[str | None, list[HandIn]] = defaultdict(list)
    for hand_in in finder.hand_ins:
        on[hand_in.stamp.platform if hand_in.stamp else None].append(hand_in)
    enrolled: dict[str, list[Enrolled]] = defaultdict(list)
    for people in finder.class_lists:
        ids, cells = {each.id for each in people}, {c for each in people for c in each.cells[2:]}
        hand_ins = on[people[0].platform]  # a team's is named in the column of groups
        if any(each.stamp.id in ids or letters(each.name) in cells - {""} for each in hand_ins):
            enrolled[people[0].platform] += people
        else:
            print(f"Skipped the list that begins with {people[0].name!r}: it fits no download.")

    students = _canvas(on[CANVAS], enrolled[CANVAS]) + _moodle(on[MOODLE], enrolled[MOODLE])
    # Work that came by email joins the student whose name it bears in the table of marks.
    named = {student.name: student for student in students}
    for hand_in in on[None]:
        named.setdefault(hand_in.name, Student(hand_in.name)).hand_ins.append(hand_in)
    return sorted(named.values(), key=lambda student: student.name)


def _canvas(hand_ins: list[HandIn], enrolled: list[Enrolled]) -> list[Student]:
    """One student for each id, under their latest name."""
    by_id = defaultdict(list)
    for hand_in in sorted(hand_ins, key=lambda each: each.stamp.upload):
        by_id[hand_in.stamp.id].append(hand_in)
    students = []
    for key, own in by_id.items():
        if any(
            a.name != b.name and a.sets & b.sets and a.download == b.download
            for a, b in combinations(own, 2)
        ):
            doubt = f"files under different names share the number {key}, and were kept apart"
            students += [
                Student(f"{name}_{key}", "", [each for each in own if each.name == name], doubt)
                for name in {each.name for each in own}
            ]
        else:
            known = key if key.isdecimal() else ""
            students.append(Student(f"{own[-1].name}_{key}".lstrip("_"), known, own))
    absent = {each.id: each.name for each in enrolled if each.id not in by_id}
    return students + [Student(f"{letters(name)}_{key}", key) for key, name in absent.items()]


def _moodle(hand_ins: list[HandIn], enrolled: list[Enrolled]) -> list[Student]:
    """One student for each email in the worksheets, and without those, for each name."""
    listed = {each.id: each for each in enrolled}
    emails = defaultdict(set)
    for each in enrolled:
        if each.email:
            emails[letters(each.name)].add(each.email)
    shared = _shared_names(hand_ins) | {name for name in emails if len(emails[name]) > 1}

    people = {each.email: Student(each.name, each.email) for each in enrolled if each.email}
    for hand_in in hand_ins:
        name, entry = letters(hand_in.name), listed.get(hand_in.stamp.id)
        # A team's number may be some participant's too, so the name must agree as well.
        if entry and not (name.endswith(entry.cells[1]) or name + entry.id == entry.cells[0]):
            entry = None
        hand_in.late = entry.late if entry else ""
        if entry and entry.email:
            student = people[entry.email]
        elif name in shared:
            doubt = "shares a name: add each set's grading worksheet, which tells them apart"
            apart = Student(f"{hand_in.name} ({hand_in.stamp.id})", doubt=doubt)
            student = people.setdefault(apart.name, apart)
        else:
            student = people.setdefault(min(emails[name], default=name), Student(hand_in.name))
        student.hand_ins.append(hand_in)
    count = Counter(student.name for student in people.values())
    for student in people.values():
        if count[student.name] > 1:
            student.name += f" ({student.platform_id})"
    return list(people.values())


def _shared_names(hand_ins: list[HandIn]) -> set[str]:
    """Names that have two of Moodle's numbers in one assignment."""
    in_download = defaultdict(set)
    for hand_in in hand_ins:
        in_download[hand_in.download] |= hand_in.sets
    numbers = defaultdict(set)
    for hand_in in hand_ins:
        around = in_download[hand_in.download]
        for assignment in hand_in.sets or (around if len(around) == 1 else ()):
            numbers[letters(hand_in.name), assignment].add(hand_in.stamp.id)
    return {name for (name, _), found in numbers.items() if len(found) > 1}
