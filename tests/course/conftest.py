import csv

import pytest
from tiny_course import TINY, as_bytes, read_rows

# isort: split
from coursekit import runs
from coursekit.grading import grade_folder
from coursekit.running import Settings
from nbformat.v4 import new_output


@pytest.fixture
def hand_in(tmp_path):
    def save(name, content):
        path = tmp_path / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(content))
        return path

    return save


@pytest.fixture
def grade(tmp_path):
    """Grade, and give the rows by student; with several sets, by student and set."""

    def run(timeout=60, seed=0, sets=(TINY,), folder="in", rerun=False):
        out = tmp_path / "grades.csv"
        grade_folder(tmp_path / folder, out, list(sets), Settings(timeout, seed, rerun))
        rows = [row for row in read_rows(out) if row["status"] != "superseded"]
        keys = [(row["student"], row["set"][:3]) if sets[1:] else row["student"] for row in rows]
        assert len(set(keys)) == len(keys)
        return dict(zip(keys, rows))

    return run


@pytest.fixture
def type_in(tmp_path):
    """Type into a student's first row, as in a spreadsheet."""

    def edit(student, **cells):
        rows = read_rows(tmp_path / "grades.csv")
        next(row for row in rows if row["student"] == student).update(cells)
        with (tmp_path / "grades.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0] | cells))
            writer.writeheader()
            writer.writerows(rows)

    return edit


@pytest.fixture
def no_kernel(monkeypatch):
    """Run cells in this process, for tests of the bookkeeping: a kernel takes a second to start.

    Gives the list of the runs so far.
    """
    started = []

    def run_cells(cells, settings, files):
        started.append(cells)
        names = {}
        for cell in cells:
            try:
                exec(cell.source, names)
            except Exception as error:
                name = type(error).__name__
                cell.outputs = [new_output("error", ename=name, evalue=str(error), traceback=[])]

    monkeypatch.setattr(runs, "run_cells", run_cells)
    return started
