"""Marks that agree with nbgrader's, and reports that explain them."""

import copy
import os
import subprocess
import sys
import sysconfig

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader.api import Gradebook
from tiny_course import DOUBLE, ONE, TINY, answered, cell, hidden, problem_set

# isort: split
from coursekit.problem_sets import ProblemSet

TEMPLATES = """
python3:
  dispatch: "type({{snippet}})"
  normalize: "str({{snippet}})"
  check: 'assert {{snippet}} == "{{value}}", "{{message}}"'
  templates:
    default: [{test: "{{snippet}}", fail: "wrong value"}]
"""


def test_partial_credit_and_autotests_score_as_in_nbgrader(tmp_path, monkeypatch, hand_in, grade):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)  # for alembic
    solution = "def double(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION"
    source = problem_set(
        "part",
        cell("task1-answer", solution, solution=True),
        cell("task1-test", "sum(double(x) == 2 * x for x in range(4))", points=4),
        cell("task2-test", "4 * (double(5) == 10)", points=4),
        cell("task3-test", "### AUTOTEST double(2)", points=1),
        cell("task4-test", hidden("### AUTOTEST double(9)"), points=2),
    ).source
    course = tmp_path / "course"
    (folder := course / "source" / "part").mkdir(parents=True)
    nbformat.write(source, folder / "part.ipynb")
    (folder / "autotests.yml").write_text(TEMPLATES)
    ours = ProblemSet("part", source, folder)
    assert '== "4"' in ours.released.cells[3].source and "double(9)" not in ours.handout
    notebook = copy.deepcopy(ours.released)
    notebook.cells[0].source = "def double(x):\n    return 4"
    hand_in("ann/part.ipynb", notebook)
    row = grade(sets=[ours])["ann"]

    (submitted := course / "submitted" / "ann" / "part").mkdir(parents=True)
    nbformat.write(notebook, submitted / "part.ipynb")
    for step in ("generate_assignment", "autograde"):
        command = [sys.executable, "-m", "nbgrader", step, "part"]
        done = subprocess.run(command, cwd=course, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        theirs = [
            book.find_grade(f"task{n}-test", "part", "part", "ann").score for n in range(1, 5)
        ]
    assert [float(row[f"task_{n}"]) for n in range(1, 5)] == theirs == [1, 0, 1, 0]


def test_a_report_shows_the_students_work_and_no_test(tmp_path, hand_in, grade):
    notebook = answered(
        "def double(x):\n    print('asked about', x)\n    return 2 * x",
        "def square(x):\n    return [0, 1][x]",
    )
    # With this setting every expression in a test gives a value, which is not a score.
    own = (
        "get_ipython().ast_node_interactivity = 'all'\n%pip install zdlib.whl\n"
        "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nprint('my <b>output</b>')"
    )
    notebook.cells.insert(2, new_code_cell(own))
    notebook.cells[-1].source = r"<script>alert(1)</script> $x^2 \text{<i>}$ ![](attachment:a.png)"
    notebook.cells[-1].attachments = {"a.png": {"image/png": "AAAA"}}
    hand_in("ann/tiny.ipynb", notebook)
    assert grade()["ann"]["autograded"] == "1"
    page, text = (
        (tmp_path / f"grades-reports/ann/tiny.{kind}").read_text() for kind in ("html", "txt")
    )
    assert page.count("data:image/png;base64,") == 2 and "<msup>" in page
    assert "my &lt;b&gt;output" in page and "<script" not in page and "<i>" not in page
    for report in (page, text):
        assert "IndexError" in report and "at your line: return [0, 1][x]" in report
        for secret in ("square(7)", "asked about 7"):
            assert secret not in report


@pytest.mark.usefixtures("no_kernel")
def test_both_reports_hold_the_written_mark_the_comment_and_the_total(tmp_path, hand_in, grade):
    hand_in("ann/tiny.ipynb", answered())
    (tmp_path / "grades.csv").write_text("student,set,written,comment\nann,tiny,2.5,Say why\n")
    grade()
    for kind in ("html", "txt"):
        report = (tmp_path / f"grades-reports/ann/tiny.{kind}").read_text()
        assert all(part in report for part in ("2.5 of 4", "5.5 of 7", "Say why"))


LOCKED = problem_set(
    "locked",
    cell("imports", "import math"),
    *TINY.source.cells[:-1],
    cell("task3", "## Why?\n\nExplain.", make=new_markdown_cell),
    TINY.source.cells[-1],
)


def locked_notebook():
    notebook = copy.deepcopy(LOCKED.released)
    notebook.cells[2].source = DOUBLE
    return notebook


def without_ids(notebook):
    for each in notebook.cells:
        each.id, each.metadata = f"new{id(each)}", {}
    return notebook


@pytest.mark.usefixtures("no_kernel")
@pytest.mark.parametrize("editor", [lambda notebook: notebook, without_ids])
@pytest.mark.parametrize("place", [0, 1, 5])
def test_an_import_added_to_a_locked_cell_counts(hand_in, grade, place, editor):
    notebook = locked_notebook()
    notebook.cells[place].source = f"from operator import mul\n{notebook.cells[place].source}"
    notebook.cells[4].source = "def square(x):\n    return mul(x, x)"
    hand_in("ann/locked.ipynb", editor(notebook))
    assert grade(sets=[LOCKED])["ann"]["autograded"] == "3"


@pytest.mark.usefixtures("no_kernel")
def test_a_written_answer_is_found_without_cell_ids(tmp_path, hand_in, grade):
    answer, typed_into_question, blank = (locked_notebook() for _ in range(3))
    answer.cells[-1].source = "My reason."
    typed_into_question.cells[-2].source += "\n\nMy reason."
    pasted = new_notebook(cells=[new_code_cell(DOUBLE), new_markdown_cell("My reason.")])
    for name, notebook in zip("abcd", (answer, typed_into_question, pasted, blank)):
        hand_in(f"{name}/locked.ipynb", without_ids(notebook))
    rows = grade(sets=[LOCKED])
    assert [name for name in rows if "blank" in rows[name]["notes"]] == ["d"]
    for name in "abc":
        report = (tmp_path / f"grades-reports/{name}/locked.txt").read_text()
        assert report.endswith("Written answer:\n\nMy reason.\n")


@pytest.mark.usefixtures("no_kernel")
def test_a_copy_without_cell_ids_beats_a_newer_blank_one(hand_in, grade):
    hand_in("ann_1_100_a.ipynb", without_ids(answered("def double(x):\n    return x + x")))
    hand_in("ann_1_200_a.ipynb", ONE.released)
    assert grade(sets=[ONE])["ann_1"]["file"] == "ann_1_100_a.ipynb"
