"""The page in headless Chromium. Every test also fails on a console error or a request."""

import shutil

import duckdb
import pytest
from report_tools import HOSTILE_VALUES, hostile_report, table_of

import agoal_sql
from agoal_sql._text import printable

pytestmark = pytest.mark.browser

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "These tests need chromium on PATH."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser, tmp_path):
    file, problems, contexts = tmp_path / "report.html", [], []

    def open_page(html, width=1100, **options):
        file.write_text(html, encoding="utf-8")
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == file.as_uri() or problems.append(sent.url))
        page.goto(file.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture(scope="module")
def patients_db(tmp_path_factory):
    db = tmp_path_factory.mktemp("browser") / "patients.duckdb"
    agoal_sql.demo(db)
    return db


@pytest.fixture(scope="module")
def patients(patients_db):
    return agoal_sql.report(patients_db)


@pytest.fixture(scope="module")
def hostile():
    return hostile_report()


def cells(page, key, table="rules"):
    return page.locator(f"#{table} td[data-key={key}]").all_inner_texts()


def sideways_scroll(page):
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")


def test_sorting(visit, patients):
    page = visit(patients)
    heading = page.locator("#rules th[data-key=covered]")
    covered = [237, 91, 80, 72, 72, 26, 25, 19, 14, 10, 10, 7, 3]
    heading.get_by_role("button").click()
    assert list(map(int, cells(page, "covered"))) == covered
    heading.get_by_role("button").press("Enter")
    assert list(map(int, cells(page, "covered"))) == covered[::-1]
    assert heading.get_attribute("aria-sort") == "ascending"
    page.locator("#rules").get_by_role("button", name="Lift").click()
    assert cells(page, "lift")[:4] == ["5.53", "5.53", "4.42", "4.25"]


def test_means_sort_as_numbers_and_fit_a_phone(visit):
    table = table_of("i % 50 AS x, i % 7 AS z, (x - 25) * 1e5 + z * 1e6 AS y", 1400)
    agoal_sql.mine(table, table="t", mean="y", holdout=0.3, quiet=True)
    agoal_sql.ranges(table, table="t", mean="y", quiet=True)
    page = visit(agoal_sql.report(table), 320)
    for kind in ("mean_rules", "mean_ranges"):
        page.locator(f"#{kind} th[data-key=mean] button").click()
        means = [float(text.replace(",", "")) for text in cells(page, "mean", kind)]
        assert means == sorted(means, reverse=True) != sorted(means)
    assert sideways_scroll(page) <= 0


def test_filters_combine(visit, patients):
    page = visit(patients)
    rules = page.locator("#rules")
    rules.locator("[name=goal]").select_option(label="progression = high")
    assert cells(page, "goal") == ["progression = high"] * 10
    rules.locator("[name=column]").select_option(label="Body mass index")
    assert cells(page, "covered") == ["26", "14", "3", "10"]
    rules.get_by_label("Only significant").check()
    assert cells(page, "covered") == ["26", "14"]
    rules.locator("[name=column]").select_option(label="Log of serum triglycerides")
    assert rules.get_by_role("status").inner_text() == "No rule in this table passes these filters."


def test_a_region_is_found_by_either_column_and_its_sql_runs(visit, patients, patients_db):
    page = visit(patients)
    for column in ("Body mass index", "Average blood pressure"):
        page.locator("#regions [name=column]").select_option(label=column)
        [covered] = cells(page, "covered", "regions")
    query = page.locator("#regions pre").text_content()
    with duckdb.connect(patients_db, read_only=True) as connection:
        assert len(connection.execute(query).fetchall()) == int(covered)


def test_more_rows_on_request(visit, patients):
    page = visit(patients)
    more = page.locator("#ranges .more")
    assert len(cells(page, "id", "ranges")) == 15
    more.click()
    assert len(cells(page, "id", "ranges")) == 27
    assert more.is_hidden()


@pytest.mark.parametrize("has_clipboard_api", [True, False])
@pytest.mark.parametrize(
    ("place", "covered"), [("#findings li", 26), ("#rules tbody tr", 26), ("#ranges tbody tr", 30)]
)
def test_copied_sql_selects_the_rows(
    visit, patients, patients_db, place, covered, has_clipboard_api
):
    page = visit(patients, permissions=["clipboard-read", "clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('')")
    if not has_clipboard_api:
        page.evaluate("navigator.clipboard.writeText = undefined")
    third = page.locator(place).nth(2)
    third.locator("summary").click()
    page.evaluate("window.setTimeout = () => 0")  # Or the button would soon say Copy again.
    third.get_by_role("button", name="Copy").click()
    third.get_by_role("button", name="Copied").wait_for()
    query = page.evaluate("navigator.clipboard.readText()")
    with duckdb.connect(patients_db, read_only=True) as connection:
        assert len(connection.execute(query).fetchall()) == covered


def test_hostile_labels_are_inert(visit, hostile):
    connection, html = hostile
    page = visit(html)
    goals = "\n".join(page.locator("#rules [name=goal] option").all_text_contents())
    assert all(printable(value).replace('"', '""') in goals for value in HOSTILE_VALUES)
    assert page.locator("img, [onload], [onerror]").count() == 0
    queries = page.locator("#rules pre").all_text_contents()
    counts = [str(len(connection.execute(query).fetchall())) for query in queries]
    assert counts == cells(page, "covered") != []


@pytest.mark.parametrize("width", [320, 390, 820])
def test_no_sideways_scroll(visit, patients, hostile, width):
    long = table_of(
        f"repeat('W', 150) || i % 2 AS {'n' * 150}, repeat('M', 150) || i % 2 AS y,"
        " TIMESTAMPTZ '2020-01-01' + to_microseconds(i * 7) AS seen",
        200,
    )
    agoal_sql.mine(long, table="t", target="y", holdout=0.3, quiet=True)
    agoal_sql.ranges(long, table="t", target="y", quiet=True)
    for html in (patients, hostile[1], agoal_sql.report(long)):
        page = visit(html, width)
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert sideways_scroll(page) <= 0


def test_the_findings_and_charts_need_no_script(visit, patients):
    page = visit(patients, java_script_enabled=False)
    assert "20 are high: 77%, against 18% overall" in page.locator("#findings").inner_text()
    assert page.locator(".profile:visible").count() == 9
    assert page.locator(".filters:visible").count() == 0
    assert "This table needs JavaScript" in page.locator("#rules").inner_text()


def test_print_drops_the_controls_and_keeps_the_content(visit, patients):
    page = visit(patients, 680)
    page.emulate_media(media="print")
    assert page.locator("nav:visible, summary:visible, .more:visible").count() == 0
    assert page.locator(".ag-bar:visible").count() == 6
    assert sideways_scroll(page) <= 0
