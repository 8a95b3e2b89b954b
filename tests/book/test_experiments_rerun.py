"""Each experiment runs with other parameters, and then checks only what is true for all."""

import ast

import nbformat
import pytest
from site_checks import ROOT

from book_site.execution import client_for, code_cells  # isort: skip

NOTICE = "The text describes the book's values"
OTHER_VALUES = {
    "10-complexity": "SIZES, GAMES = [2, 7], 3",
    "11-iot": "S, R = 5, 12",
    "12-crowdsourcing": "STAKES['reward'] = [5, 9, 12]; STAKES['malicious_pay'] = 7; PERIOD = 7",
    "16-learners": "GAME, SLACK, ROUNDS, RUNS, SEED = 'partners', 0.3, 200, 2, 5",
    "17-short-games": "SLACK, LENGTHS = 1, [1, 8, 40]",
    "18-moving-costs": "MULTIPLES = [0, 4]; S, R = 5, 12",
    "appendix-crowdsourcing": "PERIOD, ROUNDS, DRAWS, SEED = 7, 50, 3, 1",
    "appendix-iot": "S, R = 5, 12",
    "appendix-timing": "SIZES, GAMES, TIME_LIMIT = [3], 1, 0.1",
}


def read(name):
    return nbformat.read(ROOT / f"chapters/{name}.ipynb", as_version=4)


def parameter_cells(notebook):
    return [cell for cell in code_cells(notebook) if "parameters" in cell.metadata.get("tags", [])]


def printed(notebook):
    return "".join(out.get("text", "") for cell in code_cells(notebook) for out in cell.outputs)


def test_every_experiment_is_tried():
    names = [path.stem for path in sorted(ROOT.glob("chapters/*.ipynb"))]
    assert [name for name in names if parameter_cells(read(name))] == list(OTHER_VALUES)


@pytest.mark.parametrize("name", OTHER_VALUES)
def test_an_experiment_runs_with_other_values(name):
    notebook = read(name)
    assert NOTICE not in printed(notebook), "the stored run must check the book's numbers"
    source = "\n".join(cell.source for cell in code_cells(notebook))
    (cell,) = parameter_cells(notebook)
    if cell is code_cells(notebook)[0]:  # the whole page is the experiment
        checks = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Assert)]
        assert [ast.unparse(check) for check in checks if check.msg is None] == []

    cell.source += "\n" + OTHER_VALUES[name]
    client_for(notebook, timeout=120).execute(cwd=ROOT / "chapters")
    assert (NOTICE in printed(notebook)) == ("if quoted" in source)
