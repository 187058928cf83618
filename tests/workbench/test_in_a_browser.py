"""The workbench in headless Chromium, used as a planner would use it."""

import io
import math
import zipfile

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from maintopt.reporting.formats import amount, percent

# The other tests keep both cores busy.
expect.set_options(timeout=60_000)
MARKUP = "<img src=x onerror=alert(1)>"
HEADINGS = ["Tag", "Description", "Object type", "Running hours", "What we pay"]
ROWS = [
    ["P-1", MARKUP, "pump", 900, 50],
    ["P-2", "Spare pump", "pump", 400, "ask Stores"],
    ["M-1", "Mixer", "pump", 700, 40],
]


@pytest.fixture
def page(browser, bench):
    """Any message on the console, or any request to another address, fails the test."""
    complaints, page = [], browser.new_page(viewport={"width": 1024, "height": 768})
    page.on("console", lambda said: "status of 40" in said.text or complaints.append(said.text))
    page.on("pageerror", lambda event: complaints.append(event))
    page.on("request", lambda r: bench.address.netloc in r.url or complaints.append(r.url))
    page.goto(bench.workbench.address)
    yield page
    page.close()
    assert complaints == []


def settled(page):
    page.wait_for_selector("body:not(.working)")
    return page


def go(page, screen):
    settled(page).click(f"#to-{screen}")
    page.wait_for_url(f"**/{screen}")
    assert settled(page).evaluate("document.documentElement.scrollWidth <= innerWidth")


def drop_register(page, rows):
    book, packed = Workbook(), io.BytesIO()
    for row in (["Asset register"], HEADINGS, *rows):
        book.active.append(row)
    book.save(packed)
    files = page.evaluate_handle(
        """(bytes) => {
            const files = new DataTransfer();
            files.items.add(new File([new Uint8Array(bytes)], "register.xlsx"));
            return files;
        }""",
        list(packed.getvalue()),
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": files})


def downloaded(page, label):
    go(page, "download")
    with page.expect_download(timeout=120_000) as download:
        page.get_by_role("link", name=label).click()
    return download.value.path()


def test_from_dropped_files_to_a_report_without_typing_a_formula(page):
    drop_register(page, ROWS)
    page.wait_for_url("**/data")
    settled(page).get_by_label("What we pay is read as").select_option("cost")
    expect(page.locator("tr:has(th:text-is('4')) td.faulty")).to_contain_text("ask Stores")
    drop_register(page, [ROWS[0], [*ROWS[1][:4], 30], ROWS[2]])
    expect(page.locator(".faulty")).to_have_count(0)
    # Stepping through a drop-down by key must not take the other headings' columns on the way.
    for key in ("Home", "ArrowDown", "ArrowDown", "c", "Tab"):
        settled(page).get_by_label("What we pay is read as").press(key)
    expect(settled(page).get_by_label("Tag is read as")).to_have_value("id")
    expect(page.get_by_label("What we pay is read as")).to_have_value("cost")

    go(page, "settings")
    expect(page.locator("#type-pump .fault")).to_contain_text("has no model")
    page.get_by_label("Model", exact=True).select_option("weibull")
    for label, text in {"Shape": "2", "Scale": "1000", "Budget": "70"}.items():
        page.get_by_label(label, exact=True).fill(text)
    # It is still being typed when the page is reloaded.
    page.get_by_label("Length of the mission").fill("200")
    page.reload()
    go(page, "structure")
    for id_ in ("P-1", "P-2"):
        page.get_by_label(f"Tick {id_}").check()
    page.get_by_label("Name of the new group").fill("Pumps")
    page.keyboard.press("Enter")
    expect(page.locator("#diagram .parallel [data-component]")).to_have_count(2)

    go(page, "plan")
    new, old = (math.exp((age / 1000) ** 2 - ((age + 200) / 1000) ** 2) for age in (0, 900))
    reliability = percent(new * (1 - (1 - new) * (1 - old)))
    expect(page.locator("#reliability")).to_have_text(reliability)
    expect(page.locator("#left-out")).to_contain_text(MARKUP)
    report = downloaded(page, "Download the report").read_text("utf-8")
    assert reliability in report and MARKUP not in report


def test_a_forced_job_gives_the_figures_of_the_command_line(page, cli, five, tmp_path):
    page.get_by_role("button", name="Five components").click()
    expect(page.locator("#proven")).to_be_visible()
    settled(page).get_by_role("button", name="Pin this case").click()
    settled(page).locator("#diagram [data-component=C3]").press("Enter")
    expect(page.locator("#job-C3")).to_contain_text("forced in")
    expect(page.locator("#diagram [data-component=C3]")).to_be_focused()
    barred = page.locator("#jobs li:has-text('Force out') b").first.inner_text()
    page.get_by_role("button", name=f"Force out: replace {barred}").click()
    settled(page).locator("#limit-budget-slider").press("ArrowRight")
    budget = settled(page).input_value("#limit-budget")

    theirs = cli("plan", five, "--must", "C3", "--never", barred, "--budget", budget, "--json").json
    expect(page.locator("#reliability")).to_have_text(percent(theirs["reliability"]))
    expect(page.locator("#cost")).to_have_text(amount(theirs["cost"], theirs["currency"]))
    expect(page.locator("#forcing")).to_contain_text(theirs["forcing"])
    marked = page.locator("#diagram [data-component].job b").all_inner_texts()
    assert sorted(marked) == sorted(job["component"] for job in theirs["actions"])
    go(page, "compare")
    expect(page.locator("tr:has-text('Forced in') td")).to_have_text(["-", "C3"])

    zipfile.ZipFile(downloaded(page, "Download the scenario")).extractall(tmp_path)
    ours = cli("plan", tmp_path / "scenario.toml", "--json").json
    assert {**ours, "warnings": None} == {**theirs, "warnings": None}


def test_the_browser_is_refused_a_wrong_token_host_origin_and_path(page, bench):
    root = bench.workbench.address
    assert page.goto(f"{bench.origin}/wrong/").status == 403
    assert page.goto(f"{root}static/..%2Fguards.py").status == 404
    # Chromium takes every name under localhost for this computer, with no look-up.
    other = page.context.browser.new_page()
    assert other.goto(root.replace("127.0.0.1", "other.localhost")).status == 403
    # That page is of another origin. Its policy is taken off, as a hostile page would have none.
    other.route("**/blank", lambda route: route.fulfill(body="<p>", content_type="text/html"))
    other.goto(f"http://other.localhost:{bench.address.port}/blank")
    other.set_content(f'<form method="post" action="{root}edit"><button>Send</button></form>')
    with other.expect_response(f"{root}edit") as answer:
        other.click("button")
    assert answer.value.status == 403 and "its own pages" in answer.value.text()
    other.close()
