"""The site's search, opened from disk."""

# ruff: noqa: F401, F811  (pytest needs the imported `browser` fixture)

import re

import pytest
from playwright.sync_api import expect
from site_checks import browser, headless, unavailable


@pytest.fixture(scope="module")
def tab(browser):
    if not (headless.SITE / "search.html").exists():
        unavailable("The site is not built: run `make book`.")
    return headless.Tab(browser, headless.SITE.as_uri() + "/")


def search(tab, query):
    results = tab.open(f"search.html?q={query}").locator("#search-results")
    expect(results).to_contain_text("Search finished")
    assert tab.outside == tab.errors == []
    return results


@pytest.mark.parametrize(
    ("query", "page"),
    {
        "Theorem 2": "05-comparison",
        "theorem 4": "08-optimal",
        "Thm. 5": "09-algorithm",
        "Algorithm 1": "09-algorithm",
        "Corollary 2": "07-corollaries",
        "Lemma 1": "04-stackelberg",
        "Figure 3": "11-iot",
        "Proposition 14.2": "14-ledger",
        "Proposition C.1": "appendix-ideal",
        "chapter 18": "18-moving-costs",
        "best_rotation": "api",
    }.items(),
)
def test_the_named_result_comes_first(tab, query, page):
    first = search(tab, query).locator("li a").first
    assert first.get_attribute("href").startswith(f"chapters/{page}.html")


def test_a_hit_opens_at_its_place_and_is_marked(tab):
    page = tab.open("chapters/index.html")
    page.locator(".search-button-field").filter(visible=True).click()
    page.keyboard.type("bounty hunters")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results li .highlighted").first).to_be_visible()
    page.locator("#search-results li a").first.click()
    expect(page.locator(":target .highlighted").first).to_be_in_viewport()


def test_excerpts_are_typeset_and_hold_no_menu(tab):
    results = search(tab, "gap")
    expect(results.locator("mjx-container").first).to_be_visible()
    expect(results).not_to_contain_text(re.compile(r"\\[()]|Skip to main|Show the code|Toggle"))
    expect(search(tab, "<b>zzz(")).to_contain_text("no passages")
