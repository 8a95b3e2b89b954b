"""The page on which the reader attacks, played in Chromium from disk and checked against zdlib."""

# ruff: noqa: F401, F811  (pytest needs the imported `browser` fixture)

import re

import numpy as np
import pytest
from site_checks import browser, headless, unavailable

import zdlib

PAGE = "chapters/play.html"
SERVERS = zdlib.SecurityGame([2, 5], [-3, -4], [-4, -1], [6, 1])
DECOY = zdlib.SecurityGame([5, 2], [-1, -4], [3, -6], [-5, 5])
TOLL = zdlib.SecurityGame([6, 1], [-6, -1], [-4, -4], [4, 4])
ZD = zdlib.enforce(SERVERS, (1, 1, 0), phi=10)
USE_DRAWS = "draws => { Math.random = () => draws.shift(); }"


@pytest.fixture(scope="module")
def shared_tab(browser):
    if not (headless.SITE / PAGE).exists():
        unavailable("The site is not built: run `make book`.")
    return headless.Tab(browser, headless.SITE.as_uri() + "/", screen="phone")


@pytest.fixture
def page(shared_tab):
    yield shared_tab.open(PAGE)
    shared_tab.page.goto(shared_tab.root + "_static/site.js")  # any light page of the site
    shared_tab.page.evaluate("sessionStorage.clear()")
    assert shared_tab.outside == shared_tab.errors == []


def numbers(board, line):
    text = board.locator(f"[role=status] .{line}").inner_text().replace("−", "-")
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", text)]


@pytest.mark.parametrize(
    ("title", "game", "name", "strategy"),
    [
        ("Two servers", SERVERS, "ZD", ZD),
        ("Two servers", SERVERS, "one-shot SSE", zdlib.one_shot_sse(SERVERS).strategy),
        ("A decoy", DECOY, "ZD", zdlib.enforce(DECOY, (-1, 1, 2))),
        ("A decoy", DECOY, "one-shot SSE", zdlib.one_shot_sse(DECOY).strategy),
        ("A ledger", TOLL, "ledger", zdlib.safe_strategy(TOLL, 0.4).strategy),
    ],
)
def test_keyboard_play_follows_the_library(page, title, game, name, strategy):
    board = page.get_by_role("group", name=title)
    board.get_by_role("radio", name=name).press("Space")
    attacks = [0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 1]
    draws = np.random.default_rng(1).random(len(attacks))
    page.evaluate(USE_DRAWS, draws.tolist())
    last, credit, earned = (0, 0), 0, []
    for attacked, draw in zip(attacks, draws):
        chances = strategy.chances(credit) if name == "ledger" else strategy.probabilities(*last)
        assert numbers(board, "next")[1::2] == pytest.approx(100 * chances, abs=0.06)
        page.keyboard.press(str(attacked + 1))
        last = int(draw >= chances[0]), attacked
        earned.append([payoffs[last] for payoffs in game.payoff_matrices()[::-1]])
        assert numbers(board, "round") == [len(earned), last[0] + 1, attacked + 1, *earned[-1]]
        if name == "ledger":
            credit = strategy.after(credit, attacked)
            shown = numbers(board, "credit")
            invited = [strategy.invited(credit) + 1] * (credit >= 0)  # in debt there is no bargain
            assert shown == pytest.approx([credit, *invited], abs=0.006)
    assert numbers(board, "averages")[:2] == pytest.approx(np.mean(earned, axis=0), abs=0.006)


@pytest.mark.parametrize("habit", ["100 attacks on 2", "100 at random", "100 dodging"])
def test_the_average_closes_on_the_line(page, habit):
    board = page.get_by_role("group", name="Two servers")
    page.evaluate(USE_DRAWS, np.random.default_rng(0).random(10_000).tolist())
    board.get_by_role("button", name=habit).evaluate("b => { for (let n = 50; n--; ) b.click(); }")
    yours, theirs, distance = [*numbers(board, "averages"), 0][:3]
    assert numbers(board, "round")[0] == 5000
    assert distance == pytest.approx(abs(yours + theirs), abs=0.02)
    assert distance < 4 * 5 / 5000**0.5  # four deviations: a step's is at most half the spread


def test_on_a_phone_the_guard_moves_on_the_ladder_and_play_starts_again(page):
    board = page.get_by_role("group", name="A decoy")
    for button in board.get_by_role("button").all():
        box = button.bounding_box()
        assert box["height"] >= 44 and box["x"] + box["width"] <= page.viewport_size["width"]
    assert "JavaScript" not in board.inner_text()
    low = board.locator(".guard").get_attribute("cy")
    for _ in range(2):  # a raid sends the guard up for certain
        board.get_by_role("button", name="Attack 2").click()
    assert float(board.locator(".guard").get_attribute("cy")) < float(low)
    board.get_by_role("button", name="Start again").press("Enter")
    assert board.locator(".guard").get_attribute("cy") == low
    assert board.locator(".average").count() == 0

    board.get_by_role("radio", name="ZD").press("ArrowRight")
    assert board.get_by_role("radio", name="one-shot SSE").is_checked() and page.url.endswith(PAGE)


def test_a_score_on_the_line_is_called_so_and_opposites_show_alike(page):
    board = page.get_by_role("group", name="Two servers")
    rounds = [(0, 1), (1, 0)] + [(0, 0), (0, 0), (1, 1)] * 2  # their gaps cancel
    page.evaluate(USE_DRAWS, [guarded - 1e-9 for guarded, _ in rounds])
    for _, attacked in rounds:
        board.get_by_role("button", name=f"Attack {attacked + 1}").click()
    yours, theirs = numbers(board, "averages")
    assert yours == -theirs != 0 and "That is on the line" in board.inner_text()


def test_the_game_outlasts_a_visit_to_the_glossary(page):
    board = page.get_by_role("group", name="A decoy")
    board.get_by_role("radio", name="one-shot SSE").check()
    board.get_by_role("button", name="100 at random").click()
    before = board.get_by_role("status").inner_text()
    page.locator("article a[href^='glossary.html']").first.click()
    page.wait_for_url(re.compile("glossary"))
    page.go_back()
    assert board.get_by_role("status").inner_text() == before
    assert board.get_by_role("radio", name="one-shot SSE").is_checked()
