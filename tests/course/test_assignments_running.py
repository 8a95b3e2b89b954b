"""A notebook runs as it did for the student, and only once."""

import copy
import json
import zipfile
from importlib import metadata

import pytest
from nbformat.v4 import new_code_cell
from tiny_course import DOUBLE, SQUARE, TINY, answered, cell, problem_set

# isort: split
from coursekit import runs
from coursekit.problem_sets import ProblemSet


def test_the_kernel_has_the_files_and_habits_of_the_students_machine(tmp_path, hand_in, grade):
    (folder := tmp_path / "source" / "tiny" / "data").mkdir(parents=True)
    (folder / "two.txt").write_text("2")
    source = copy.deepcopy(TINY.source)
    source.cells.insert(0, cell("data", "TWO = int(open('data/two.txt').read())"))
    ours = ProblemSet("tiny", source, folder.parent)

    wheel, target = tmp_path / "stray-1-py3-none-any.whl", tmp_path / "installed"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("stray.py", "")
        archive.writestr(
            "stray-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: stray\nVersion: 1"
        )
        archive.writestr("stray-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr("stray-1.dist-info/RECORD", "")
    install = f"install --no-index --target {target.as_posix()} {wheel.as_posix()}"
    habits = f"""
import subprocess, sys
!{{sys.executable}} -m pip {install}
!pip {install}
%pip \\
    {install}
%conda install --help
subprocess.check_call([sys.executable, "-m", "pip", *{install.split()}])
%matplotlib widget
from google.colab import drive, files
drive.mount("/content/drive")
assert "helpers.py" in files.upload()
def double(x):
    return TWO * x
"""
    notebook = copy.deepcopy(ours.released)
    notebook.cells[2].source, notebook.cells[4].source = habits, "from helpers import square"
    hand_in("ann_1_100_helpers.py", "square = abs")
    hand_in("ann_1_101_tiny.ipynb", notebook)
    hand_in("ann_1_102_helpers-1.py", SQUARE)
    row = grade(sets=[ours])["ann_1"]
    assert (row["status"], row["autograded"], row["notes"]) == (
        "graded",
        "3",
        "the written answer is blank",
    )
    assert not target.exists() and not list(metadata.distributions(name="stray"))


@pytest.mark.usefixtures("no_kernel")
def test_a_students_files_come_along_but_do_not_replace_the_sets(
    tmp_path, monkeypatch, hand_in, grade
):
    (folder := tmp_path / "source" / "tiny").mkdir(parents=True)
    (folder / "data.txt").write_text("the teacher's")
    seen = []
    monkeypatch.setattr(runs, "run_cells", lambda cells, settings, files: seen.append(files))
    own = {"tiny.ipynb": answered(), "data.txt": "mine", "lib/a.py": "1", "b.json": "[]"}
    hand_in("ann/all.zip", {f"work/{name}": content for name, content in own.items()})
    hand_in("ben/other.py", "")
    grade(sets=[ProblemSet("tiny", TINY.source, folder)])
    assert seen == [{"data.txt": b"the teacher's", "lib/a.py": b"1", "b.json": b"[]"}]


@pytest.mark.usefixtures("no_kernel")
@pytest.mark.parametrize(
    "broken",
    [cell("data", "open('absent.csv')"), cell("task2-test-b", "assert square(3) == 10", points=1)],
)
def test_a_fault_in_the_set_is_not_the_students(tmp_path, hand_in, grade, type_in, broken):
    ours = problem_set("tiny", *TINY.source.cells, broken)
    hand_in("ann_1_101_a.ipynb", answered())
    grade(sets=[ours])
    type_in("ann_1", written="4")
    row = grade(sets=[ours])["ann_1"]
    assert row["status"] == "not graded" and f"own code failed: {broken.id}" in row["notes"]
    assert "ann" not in (tmp_path / "grades-canvas.csv").read_text()


@pytest.mark.usefixtures("no_kernel")
def test_an_answer_that_is_no_longer_a_code_cell(hand_in, grade):
    def hand_in_as(name, kind, text, *more):
        notebook = answered(first=text)
        notebook.cells[1].cell_type = kind
        notebook.cells[1:1] = more
        hand_in(f"{name}/tiny.ipynb", json.dumps(notebook))

    hand_in_as("raw", "raw", DOUBLE)
    hand_in_as("fenced", "markdown", f"```python\n{DOUBLE}\n```")
    hand_in_as("draft", "markdown", "def double(x):\n    return 0", new_code_cell(DOUBLE))
    hand_in_as("prose", "markdown", "I could not do this one.")
    rows = grade()
    marks = {name: row["task_1"] for name, row in rows.items()}
    assert marks == {"raw": "1", "fenced": "1", "draft": "1", "prose": "0"}
    assert all("task1-answer is not a code cell" in row["notes"] for row in rows.values())


@pytest.mark.usefixtures("no_kernel")
def test_a_notebook_in_windows_1252(tmp_path, hand_in, grade):
    notebook = answered()
    notebook.cells[-1].source = "Zoë’s reason"
    hand_in("zoe/tiny.ipynb", json.dumps(notebook, ensure_ascii=False).encode("cp1252"))
    assert grade()["zoe"]["autograded"] == "3"
    assert "Zoë’s reason" in (tmp_path / "grades-reports/zoe/tiny.txt").read_text("utf-8")


def test_only_what_changed_runs_again(tmp_path, no_kernel, hand_in, grade, type_in):
    def count(**options):
        no_kernel.clear()
        grade(**options)
        return len(no_kernel)

    for name in ("ann", "ben"):
        hand_in(f"{name}/tiny.ipynb", answered(f"{DOUBLE}  # by {name}"))
    assert count() == 2
    type_in("ann", written="3")
    assert count() == count(timeout=90) == 0
    assert grade()["ann"]["total"] == "6"
    hand_in("ben/tiny.ipynb", answered())
    assert count() == 1
    hand_in("ben/helpers.py", "")
    assert count() == 1
    harder = problem_set("tiny", *TINY.source.cells, cell("task2-test-b", "square(0)", points=1))
    assert count(seed=1) == count(sets=[harder]) == count(rerun=True) == 2
    for path in (tmp_path / "grades-runs").iterdir():
        path.write_text("{")
    assert count() == 2


def test_a_hang_is_tried_again_only_with_more_time(monkeypatch, no_kernel, hand_in, grade):
    monkeypatch.setattr(runs, "TIMED_OUT", "TimeoutError")
    hand_in("ann/tiny.ipynb", answered(f"{DOUBLE}\nraise TimeoutError"))
    for timeout, total in ((60, 1), (60, 1), (61, 2)):
        grade(timeout=timeout)
        assert len(no_kernel) == total


def test_an_interruption_keeps_the_finished_runs(no_kernel, hand_in, grade):
    hand_in("ann/tiny.ipynb", answered())
    last = hand_in("ben/tiny.ipynb", answered("raise KeyboardInterrupt"))
    with pytest.raises(KeyboardInterrupt):
        grade()
    last.unlink()
    no_kernel.clear()
    assert grade()["ann"]["autograded"] == "3" and not no_kernel
