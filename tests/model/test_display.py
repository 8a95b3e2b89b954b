import numpy as np
import pytest
from bs4 import BeautifulSoup

import zdlib
from zdlib import SecurityGame
from zdlib.model.display import figures, line_text, printable


def page(thing):
    return BeautifulSoup(thing._repr_html_(), "html.parser")


def cells(thing):
    return [[cell.text for cell in row(["th", "td"])] for row in page(thing)("tr")]


def test_a_game_is_a_table_of_its_payoffs():
    header, *rows = cells(zdlib.example_game("partners"))
    assert header[:3] == ["target", "defender covered", "defender uncovered"]
    assert rows == [["shared portal", "9", "-1", "-1", "-8"], ["billing", "7", "-6", "-1", "8"]]


def test_names_are_never_markup():
    names = ["<script>alert(1)</script>", "</td><img src=x>", "$x$", r"\(x\)", "=1+1", "&amp;"]
    game = SecurityGame(*np.eye(4, len(names)), names)
    assert [row[0] for row in cells(game)[1:]] == names
    tags = {tag.name for tag in page(game)(True)}
    assert tags <= {"table", "thead", "tbody", "tr", "th", "td", "span"}
    # MathJax looks for both ends of a formula within one piece of text.
    assert all(len(text) == 1 for text in page(game).strings if "$" in text or "\\" in text)


def test_control_characters_are_spelled_out_and_letters_are_kept():
    assert printable("\x1b[2J\r\n\x9b\u202e\ud800") == r"\x1b[2J\r\n\x9b\u202e\ud800"
    assert printable("café 数据库 שרת 👩\u200d🔬") == "café 数据库 שרת 👩\u200d🔬"


def test_a_large_game_and_its_solution_stay_short(rng):
    game = SecurityGame(*rng.random((4, 20_000)), ["x" * 200 + str(k) for k in range(20_000)])
    assert "20,000 targets" in cells(game)[-1][0]
    assert len({row[0] for row in cells(game)}) == len(cells(game))
    assert len(page(game).text) + len(page(zdlib.one_shot_sse(game)).text) < 2000


def test_a_solution_says_whether_it_is_proved():
    exact = dict(cells(zdlib.optimal_zd(zdlib.example_game("partners"))))
    assert (exact["defender earns"], exact["best of its class"]) == ("9", "yes, proved")
    assert exact["enforces"] == "attacker = -1"
    bracket = dict(cells(zdlib.sse(zdlib.example_game("campus"), attempts=0)))
    assert bracket["best of its class"] == "not proved: the best is -1.896 to -1.528"


@pytest.mark.parametrize(
    ("values", "spread", "shown"),
    [
        ((1 / 3, 2), 5, ["0.3333", "2"]),
        ((1.0, 1.000001), 5, ["1", "1.000001"]),
        ((9 - 1e-14, 9.0, -1e-16), 5, ["9", "9", "0"]),
        ((1e6 + 0.25,), 5, ["1000000.25"]),
        ((1234567.0,), 1e7, ["1234567"]),
        ((2e-12, 3e-12), 1e-11, ["2e-12", "3e-12"]),
    ],
)
def test_figures_hide_rounding_but_no_difference(values, spread, shown):
    assert figures(*values, spread=spread) == shown


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ((1, -2, 1), "attacker = 0.5 * defender + 0.5"),
        ((2, 1, 3), "attacker = -2 * defender - 3"),
        ((1, 1, 1e-17), "attacker = -1 * defender"),
        ((0, 2, -2469134), "attacker = 1234567"),
        ((4, 0, 1), "defender = -0.25"),
    ],
)
def test_a_line_in_words(line, text):
    assert line_text(line) == text
