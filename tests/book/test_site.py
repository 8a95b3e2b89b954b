"""The built book, as a reader meets it in Chromium. Run `make book` first."""

# ruff: noqa: F401, F811  (pytest needs the imported `browser` fixture)

import csv
import json
import re

import pytest
from playwright.sync_api import expect
from site_checks import ROOT, browser, faults, headless, unavailable

import zdlib

from book_site import cards  # isort: skip  (site_checks puts it on the path)

SITE = headless.SITE
FRONT, EXPLORER = "chapters/index.html", "chapters/explorer.html"
RELEASED_PAGES = """
    index moving-targets play explorer committing-first 01-game 02-determinant 03-existence
    04-stackelberg 05-comparison 06-ideal 07-corollaries 08-optimal 09-algorithm 10-complexity
    11-iot 12-crowdsourcing 13-your-own-game 14-ties 15-ledger 16-learners 17-short-games
    18-conclusion glossary differences notation api files teachers contributing bibliography
"""

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def root():
    if not (SITE / FRONT).exists():
        unavailable("The site is not built: run `make book`.")
    with headless.serve(SITE) as address:
        yield address


@pytest.fixture(scope="module")
def shared_tab(root, browser):
    return headless.Tab(browser, root)


@pytest.fixture
def tab(shared_tab):
    shared_tab.reset()
    return shared_tab


@pytest.mark.parametrize("name", headless.pages_of(SITE) or [FRONT])
def test_page_has_no_faults(tab, name):
    found = faults(tab, SITE, name)
    assert not found, json.dumps(found, indent=1, ensure_ascii=False)


def test_the_root_leads_to_the_front_page_with_chapters_numbered_in_one_run(tab):
    tab.page.goto(tab.root, wait_until="commit")
    tab.page.wait_for_url(tab.root + FRONT)
    links = tab.page.eval_on_selector_all(
        ".bd-docs-nav a.reference", "all => all.map(a => [a.getAttribute('href'), a.textContent])"
    )
    numbers = {href: int(title.split(".")[0]) for href, title in links if href[0].isdigit()}
    assert list(numbers.values()) == list(range(1, len(list(ROOT.glob("chapters/[0-9]*"))) + 1))
    assert all(int(href[:2]) == number for href, number in numbers.items())


def test_every_released_address_still_leads_to_its_page(tab):
    for name in RELEASED_PAGES.split():
        assert (SITE / f"chapters/{name}.html").exists()
    for old, title in [
        ("13-your-own-game", "own game"),
        ("14-ties", "Ties"),
        ("15-ledger", "ledger"),
    ]:
        tab.page.goto(f"{tab.root}chapters/{old}.html#exercises", wait_until="commit")
        expect(tab.page.locator("article h1")).to_contain_text(title)
        assert tab.page.url.endswith("#exercises")


@pytest.mark.parametrize("screen", headless.SCREENS)
def test_the_first_screen_has_a_way_in_for_each_reader(tab, screen):
    tab.page.set_viewport_size(headless.SCREENS[screen])
    article = tab.open(FRONT).locator("article.bd-article")
    for reader in ("To read", "To rerun", "To teach"):
        expect(article.locator("li", has_text=reader)).to_be_in_viewport(ratio=1)


def test_a_card_gives_its_answer_on_the_first_screen_and_its_claims_are_listed(tab):
    def claims(page):
        return page.locator("article .verdict li").all_inner_texts()

    listed = claims(tab.open("chapters/claims.html"))
    on_cards = []
    for name in (page.stem for page in cards.pages_in_order(ROOT) if cards.cards_on(page)):
        page = tab.open(f"chapters/{name}.html")
        expect(page.locator(".verdict p", has_text="We find")).to_be_in_viewport(ratio=1)
        on_cards += claims(page)
    assert listed == on_cards != []


def test_mathematics_renders_from_disk(root, browser):
    tab = headless.Tab(browser, SITE.as_uri() + "/")
    with tab.page:
        assert faults(tab, SITE, "chapters/01-game.html") == {}
        assert tab.page.locator("article mjx-container").count() > 0


def test_search_finds_extortion(tab):
    page = tab.open(FRONT)
    page.locator(".search-button-field").filter(visible=True).click()
    page.keyboard.type("extortion")
    page.keyboard.press("Enter")
    results = page.locator("#search-results a[href*='chapters/']")
    expect(results.first).to_be_visible()
    results.first.click()
    expect(page.locator("article.bd-article")).to_contain_text("extortion", ignore_case=True)
    assert tab.outside == tab.errors == []


def test_search_excerpts_are_typeset(tab):
    results = tab.open("search.html?q=alpha").locator("#search-results")
    expect(results).to_contain_text("Search finished")
    expect(results.locator("mjx-container").first).to_be_visible()
    expect(results).not_to_contain_text(re.compile(r"\\[()]"))


def test_the_menu_opens_on_a_phone(tab):
    tab.page.set_viewport_size(headless.SCREENS["phone"])
    page = tab.open(FRONT)
    link = page.locator(".bd-docs-nav a[href='01-game.html']")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle").filter(visible=True).click()
    expect(link).to_be_in_viewport()


def test_every_notebook_downloads_as_written(root):
    notebooks = sorted((SITE.parents[1] / "chapters").glob("*.ipynb"))
    assert notebooks
    for notebook in notebooks:
        page = (SITE / "chapters" / f"{notebook.stem}.html").read_text(encoding="utf-8")
        assert f'href="../_sources/chapters/{notebook.name}"' in page
        copy = SITE / "_sources" / "chapters" / notebook.name
        assert copy.read_bytes() == notebook.read_bytes(), f"{notebook.name}: run `make book`"


def test_the_contributors_page_shows_the_recorded_speeds_and_every_folder(tab):
    page = tab.open("chapters/contributing.html")
    shown = page.locator("#speed-goals tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )
    assert shown == list(csv.reader((ROOT / "data/speed.csv").read_text("utf-8").splitlines()))
    named = page.locator("#the-library-s-layout td:first-child code").all_text_contents()
    assert set(named) == {f"{path.parent.name}/" for path in ROOT.glob("zdlib/*/__init__.py")}


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_each_kind_of_verdict_has_its_own_colour_and_icon(tab, theme):
    kinds = [f"verdict {kind}" for kind in ("holds", "repaired", "fails", "unchecked", "ours")]
    looks = tab.open(FRONT).evaluate(
        """([kinds, theme]) => kinds.map(kind => {
            document.documentElement.dataset.theme = theme;
            const article = document.querySelector("article.bd-article");
            article.innerHTML = `<div class="admonition ${kind}"><p class="admonition-title">`;
            const style = pseudo => getComputedStyle(article.querySelector("p"), pseudo);
            return [style().backgroundColor, style("::after").content];
        })""",
        [[*kinds, "remember"], theme],
    )
    assert [len(set(trait)) for trait in zip(*looks)] == [len(looks)] * 2


def test_the_keyboard_moves_the_explorer(tab):
    page = tab.open(EXPLORER)
    figure = page.get_by_role("group", name="Opposed interests")
    status, drawing = figure.get_by_role("status"), figure.locator(".moving")
    other = page.get_by_role("group", name="Shared interests").locator(".moving")
    before, other_before = drawing.inner_html(), other.inner_html()

    figure.get_by_role("slider", name="Intercept").focus()
    for key in ("ArrowRight", "Tab", "ArrowLeft"):
        page.keyboard.press(key)
    assert drawing.inner_html() != before and other.inner_html() == other_before
    # Intercept 0.5 and slope -1.5 now.
    game = zdlib.SecurityGame([2, 5], [-3, -4], [-4, -1], [6, 1])
    reply = zdlib.best_response(game, zdlib.enforce(game, (1.5, 1, -0.5)))
    shown = re.findall(r"-?\d+\.\d+", status.inner_text().replace("−", "-"))
    assert list(map(float, shown)) == pytest.approx(
        [reply.defender.min(), reply.attacker.max()], abs=0.006
    )
    assert drawing.locator(".reply").count() == 1

    page.keyboard.press("End")
    expect(status).to_contain_text(re.compile("Cannot be enforced: .*target"))
    assert drawing.locator(".reply").count() == 0
    assert tab.errors == []


def test_figures_stay_legible_in_the_dark_theme(root, browser):
    tab = headless.Tab(browser, root, theme="dark")
    style = "(e, name) => getComputedStyle(e)[name]"
    with tab.page as page:
        picture = tab.open("chapters/01-game.html").locator(".cell_output img").first
        assert page.locator("html").get_attribute("data-theme") == "dark"
        assert picture.evaluate(style, "filter") == "none"
        assert picture.evaluate(style, "backgroundColor") == "rgb(255, 255, 255)"

        tab.open(EXPLORER)
        fills = [
            page.locator(kind).first.evaluate(style, "fill") for kind in (".covered", ".uncovered")
        ]
        filled, hollow = (int(re.search(r"\d+", fill)[0]) for fill in fills)
        assert filled - hollow > 128
