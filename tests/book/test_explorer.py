"""The explorer works out its verdicts in the browser. Here they are compared with zdlib's."""

# ruff: noqa: F401, F811  (pytest needs the imported `browser` fixture)

import re

import numpy as np
import pytest
from oracles import tied_game
from playwright.sync_api import expect
from site_checks import browser, headless, unavailable

import zdlib
from zdlib import SecurityGame, samples
from zdlib.book import explore

PAGE = "chapters/explorer.html"
VERDICTS = """cases => cases.map(([columns, slope, height]) => {
    const {verdict, oneShot} = customElements.get("zd-explorer");
    const game = columns.map(([dc, du, ac, au]) => ({covered: [dc, ac], uncovered: [du, au]}));
    return [verdict(game, slope, height).point?.[0], oneShot(game)[0]];
})"""


@pytest.fixture(scope="module")
def tab(browser):
    if not (headless.SITE / PAGE).exists():
        unavailable("The site is not built: run `make book`.")
    return headless.Tab(browser, headless.SITE.as_uri() + "/")


def by_zdlib(game, slope, height):
    try:
        strategy = zdlib.enforce(game, (-slope, 1, -height))
    except zdlib.NoZDStrategy:
        return None, zdlib.one_shot_sse(game).value
    return zdlib.best_response(game, strategy).defender.min(), zdlib.one_shot_sse(game).value


def assert_agrees(figure):
    """What the figure says of the numbers in its own boxes."""
    boxes = figure.locator("[type=number]").evaluate_all("all => all.map(box => box.valueAsNumber)")
    height, slope, *payoffs = boxes
    value, benchmark = by_zdlib(SecurityGame(*np.reshape(payoffs, (-1, 4)).T), slope, height)
    status = figure.get_by_role("status").inner_text().replace("−", "-")
    shown = [float(x) for x in re.findall(r"(?:defender gets|earns) (-?[\d.]*\d)", status)]
    assert shown == pytest.approx([value] * (value is not None) + [benchmark], abs=0.051)
    assert (
        status.startswith("Cannot")
        == (value is None)
        == (figure.locator(".moving .reply").count() == 0)
    )
    return boxes


def test_its_verdicts_are_those_of_zdlib(tab, rng):
    cases = []
    for trial in range(600):
        if trial % 4:
            game, line = tied_game(rng.choice([2, 2, 3, 3, 4]), rng), rng.integers(-2, 3, 2)
        else:
            game, (a, b, c) = samples.random_zd_game(rng.integers(2, 6), rng, rising=trial % 8 == 0)
            line = -a / b, -c / b
        cases.append((game, *map(float, line)))
    given = [(np.transpose(game.payoffs).tolist(), *line) for game, *line in cases]
    found = np.array(tab.open(PAGE).evaluate(VERDICTS, given), dtype=float)
    expected = np.array([by_zdlib(*case) for case in cases], dtype=float)
    np.testing.assert_allclose(found, expected, atol=1e-6)
    assert 170 < np.isfinite(expected[:, 0]).sum() < 500


def test_the_keyboard_moves_one_figure(tab):
    page = tab.open(PAGE)
    figure, other = (
        page.get_by_role("group", name=n) for n in ("Opposed interests", "Shared interests")
    )
    before, untouched = assert_agrees(figure), other.inner_html()
    figure.get_by_role("slider", name="Intercept").press("ArrowRight")
    assert assert_agrees(figure)[0] > before[0] and other.inner_html() == untouched
    figure.get_by_role("slider", name="Slope").press("End")
    expect(figure.get_by_role("status")).to_contain_text(re.compile("Cannot be enforced.*[CU]₁"))
    assert page.url.endswith(PAGE) and tab.errors == []


def test_a_reader_picks_types_and_drags_a_game(tab):
    page = tab.open(PAGE)
    figure = page.get_by_role("group", name="honeypot")
    assert assert_agrees(figure)[:2] == [-4, 0]
    figure.get_by_role("combobox").select_option("decoy")
    figure.get_by_label("Target 1, defender, covered").fill("7")
    assert assert_agrees(figure)[2:6] == [7, -1, 3, -5]
    for handle in "[data-held='1 uncovered']", "[data-held=line]":
        before = assert_agrees(figure)
        figure.locator(handle).scroll_into_view_if_needed()
        box = figure.locator(handle).bounding_box()
        page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(x + 30, y + 50, steps=2)
        page.mouse.up()
        assert assert_agrees(figure) != before
    for _ in range(3):
        figure.get_by_role("button", name="Add a target").click()
    assert len(assert_agrees(figure)) == 2 + 4 * 5
    expect(figure.get_by_role("button", name="Add a target")).to_be_disabled()
    assert tab.errors == []


def test_explore_shows_any_game_after_the_page_has_loaded_and_keeps_names_as_text(tab):
    """As in JupyterLab, where an output and its script arrive late, with no site around them."""
    game = SecurityGame(
        *np.array(zdlib.example_game("honeypot").payoffs) * 1000, ["<img src=x>", "b", "c"]
    )
    tab.page.goto("about:blank")
    insert = "html => document.body.append(document.createRange().createContextualFragment(html))"
    tab.page.evaluate(insert, explore(game)._repr_html_())
    figure = tab.page.get_by_role("group", name="Your game")
    expect(figure.get_by_role("status")).to_contain_text("Can be enforced")
    assert "<img src=x>" in figure.text_content() and figure.locator("img").count() == 0
