"""Tables as people save them give the same result as a clean one, or say what is ambiguous."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt
from maintopt.reading.tables.dates import parse_date
from maintopt.reading.tables.numbers import CellError, parse_number

CLEAN = (
    "id,name,model,shape,scale,age,cost,setup_cost\n"
    "007,Pumpe für Öl,weibull,2.5,1200,800,1500.5,20\n"
    "NA,Vanne d'arrêt,weibull,1.75,900,650,250,20\n"
)
GERMAN = (
    CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1500,5", "1.500,50 €")
    .replace("1200", "1.200")
)


@pytest.fixture
def plan_from(tmp_path):
    def run(data, **files):
        (tmp_path / "t.csv").write_bytes(data.encode() if isinstance(data, str) else data)
        content = {
            "mission": {"duration": 50},
            "tables": {"components": {"file": "t.csv", **files}},
        }
        plan = maintopt.plan(maintopt.Scenario.from_dict(content, folder=tmp_path))
        return plan.actions, plan.cost, plan.reliability

    return run


VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "german excel": GERMAN,
    "german with tabs": GERMAN.replace(";", "\t"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and gaps": "Asset register, March\n\n" + CLEAN.replace("\n", "\n,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "headings": CLEAN.replace("setup_cost", " Set-up Cost")
    .replace("id,", "ID,")
    .replace("weib", "Weib"),
    "money": CLEAN.replace("1500.5", '"$1,500.50"').replace("1200", '"1,200"'),
    "spaces": CLEAN.replace(",", " , "),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_same_result_as_a_clean_file(plan_from, variant):
    assert plan_from(VARIANTS[variant]) == plan_from(CLEAN)


@pytest.mark.parametrize(
    ("name", "page"), [("Насос охлаждающей воды", "cp1251"), ("냉각수 펌프", "cp949")]
)
def test_a_code_page_can_be_named(plan_from, name, page):
    text = CLEAN.replace("Pumpe für Öl", name).replace("Vanne d'arrêt", name)
    assert plan_from(text.encode(page), encoding=page) == plan_from(text)


def test_own_headings_can_be_mapped(plan_from):
    own = CLEAN.replace("id,", "Tag,").replace(",age", ",Hours run")
    assert plan_from(own, columns={"id": "Tag", "age": "hours run"}) == plan_from(CLEAN)
    with pytest.raises(maintopt.InputError, match="Did you mean 'Hours run'"):
        plan_from(own, columns={"id": "Tag", "age": "Hour run"})


def test_a_number_that_can_be_read_two_ways_needs_the_setting(plan_from):
    text = "id;model;shape;scale;age;cost\nA;weibull;2;100;50;1,234\n"
    with pytest.raises(maintopt.InputError, match=r"1234 or 1\.234.*files\.decimal"):
        plan_from(text)
    assert (plan_from(text, decimal=",")[1], plan_from(text, decimal=".")[1]) == (1.234, 1234)


@given(
    cents=st.integers(-(10**13), 10**13),
    style=st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]),
    sign=st.sampled_from(["{}", "${}", "{} €", "CHF {}"]),
)
def test_money_in_any_style(cents, style, sign):
    written = f"{cents / 100:,.2f}".translate(str.maketrans(",.", style))
    assert parse_number(sign.format(written), None) == cents / 100


@pytest.mark.parametrize(
    ("text", "value"),
    [("12.5%", 0.125), ("1,5E-3", 0.0015), ("0,125", 0.125), (".5", 0.5), ("(3)", -3)],
)
def test_other_spellings_of_numbers(text, value):
    assert parse_number(text, None) == value


@pytest.mark.parametrize(
    "text", ["1,2,3", "1.2.3", "12 34", "1e999", "nan", "#DIV/0!", "5-6", "TRUE", "1_0", "."]
)
def test_what_is_not_a_number(text):
    with pytest.raises(CellError):
        parse_number(text, ".")


@given(
    day=st.dates(datetime.date(1970, 1, 1), datetime.date(2060, 1, 1)),
    style=st.sampled_from(
        [
            "%Y-%m-%d",
            "%Y/%m/%d",
            "%d.%m.%Y",
            "%d %b %Y",
            "%B %d, %Y",
            "%d-%b-%y",
            "%Y%m%d",
            "%a, %d %b %Y 00:00",
            "%Y-%m-%dT00:00:00Z",
        ]
    ),
)
def test_dates_in_any_plain_style(day, style):
    assert parse_date(day.strftime(style), None) == day.toordinal()
    assert parse_date(str((day - datetime.date(1899, 12, 30)).days), None) == day.toordinal()


def test_day_and_month_are_never_guessed():
    with pytest.raises(CellError, match="date_order"):
        parse_date("03/04/2026", None)
    assert parse_date("03/04/2026", "dmy") - parse_date("03/04/2026", "mdy") == 30
