"""Reports in headless Chromium."""

from functools import partial
from pathlib import Path

import pytest

import maintopt

SCENARIOS = Path(__file__).parents[2] / "scenarios"


@pytest.fixture
def visit(browser, tmp_path):
    """Opens what a command writes. Any message on the console, or any request, fails the test."""
    complaints, path = [], tmp_path / "page.html"

    def open_page(command, scenario, **options):
        command(scenario, output=path)
        page = browser.new_page(**options)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda event: complaints.append(event))
        page.on(
            "request",
            lambda request: request.url == path.as_uri() or complaints.append(request.url),
        )
        page.goto(path.as_uri())
        return page

    yield open_page
    assert complaints == []


def column(page, within, number):
    return page.locator(f"{within} tbody tr:visible td:nth-child({number})").all_inner_texts()


def marked(page):
    return sorted(page.locator("#system [data-component].job b").all_inner_texts())


def test_the_slider_changes_the_work_list_and_the_diagram(visit, five):
    page = visit(maintopt.report, five)
    assert sorted(column(page, "#work", 1)) == marked(page) == ["C1", "C5"]
    page.locator("#slider").press("End")
    assert sorted(column(page, "#work", 1)) == marked(page) == ["C1", "C2", "C3", "C4", "C5"]
    assert "Not the recommended plan" in page.locator("#work").inner_text()
    page.locator("#slider").press("Home")
    assert column(page, "#work", 1) == marked(page) == []
    page.pdf()
    assert sorted(column(page, "#work", 1)) == marked(page) == ["C1", "C5"]


def test_a_table_sorts_and_filters(visit):
    page = visit(maintopt.fleet, SCENARIOS / "pumping-stations")
    for descending in (False, True):
        page.locator("#work th", has_text="Cost").click()
        costs = [float(text.replace(",", "")) for text in column(page, "#work", 7)]
        assert costs == sorted(costs, reverse=descending) and len({*costs}) > 2
    page.locator("#work input").fill("harbour")
    assert {*column(page, "#work", 1)} == {"Harbour"}


def test_a_schedule_fits_a_phone_with_its_links_on_its_bars(visit, worked_plan):
    page = visit(maintopt.report, worked_plan[0], viewport={"width": 390, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    first, last = (
        page.locator(f'#work [data-task="{n}"]').bounding_box() for n in ("isolate", "restore")
    )
    chain = page.locator("#work path.critical").bounding_box()
    ends = chain["x"], chain["x"] + chain["width"], chain["y"] + chain["height"]
    bars = first["x"] + first["width"], last["x"], last["y"] + last["height"] / 2
    assert ends == pytest.approx(bars, abs=4)


def test_it_fits_a_phone_and_reads_without_javascript(visit, awkward):
    page = visit(maintopt.report, awkward, viewport={"width": 360, "height": 700})
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    still = visit(maintopt.report, awkward, java_script_enabled=False)
    assert column(still, "#work", 1) and not still.locator("#slider").is_visible()


def test_the_decision_fits_one_sheet_even_when_it_is_forced(visit):
    forced = partial(maintopt.report, must="P3", never="V1", points=2)
    # A4 within its margins, at 96 pixels to the inch.
    page = visit(forced, SCENARIOS / "cooling-water", viewport={"width": 680, "height": 994})
    page.emulate_media(media="print")
    decision = page.locator("#decision")
    assert decision.bounding_box()["height"] < 994
    for words in ("Forced in: P3", "risks that remain", "It was forced out", "Spending less"):
        assert words in decision.inner_text()
