"""A model may include the files in its own folder, and no others."""

import pytest

import maintopt
from maintopt.common import size_limits
from tests.reading.description.open_psa.pieces import event, events, gate, number, of, write_tree

XINCLUDE = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" '
DATA = of("opsa-mef", of("model-data", event("A", 0.25)))


@pytest.fixture
def model(tmp_path):
    """The data lies both in the model's folder and outside it."""
    folder = tmp_path / "model"
    (folder / "sub dir").mkdir(parents=True)
    for place in (tmp_path, folder, folder / "sub dir"):
        (place / "data.xml").write_text(DATA)
    (folder / "sub dir/back.xml").write_text(of("opsa-mef", '<include file="../data.xml"/>'))
    (folder / "sub dir/round.xml").write_text(of("opsa-mef", '<include file="../t.xml"/>'))
    (folder / "value.xml").write_text(number(0.25))
    for link, target in (("near", "data.xml"), ("far", "../data.xml"), ("up", ".."), ("o", "o")):
        (folder / link).symlink_to(target)
    return lambda include: write_tree(folder / "t.xml", gate("top", events("A")), include)


@pytest.mark.parametrize(
    "include",
    [
        '<include file="data.xml"/>',
        '<include file="sub dir\\back.xml"/>',
        '<include file="near"/>',
        XINCLUDE + 'href="sub%20dir/data.xml"/>',
        XINCLUDE + 'href="data.xml" xpointer="xpointer(/opsa-mef/*)"/>',
        event("A", '<include file="value.xml"/>'),
    ],
)
def test_a_file_in_the_folder_is_read(model, include):
    assert maintopt.assess(model(include)).failure_probability == 0.25


@pytest.mark.parametrize(
    ("include", "words"),
    [
        ('<include file="../data.xml"/>', "outside"),
        ('<include file="..\\data.xml"/>', "outside"),
        ('<include file="../missing.xml"/>', "outside"),
        ('<include file="{outside}/data.xml"/>', "outside"),
        ('<include file="far"/>', "outside"),
        ('<include file="up/data.xml"/>', "outside"),
        (XINCLUDE + 'href="%2e%2e/data.xml"/>', "outside"),
        (XINCLUDE + 'href="file:{outside}/data.xml"/>', "outside"),
        (XINCLUDE + 'href="data.xml" xml:base="../"/>', "xml:base"),
        (XINCLUDE + 'href="data.xml" xpointer="xpointer(//a[1])"/>', "is not read"),
        (XINCLUDE + 'href="data.xml" xpointer="xpointer(/a/*)"/>', "finds nothing"),
        ('<include file="t.xml"/>', "circle"),
        ('<include file="sub dir/round.xml"/>', "circle"),
        ('<include file="o"/>', "no such file"),
        ("<include/>", "names no file"),
    ],
)
def test_any_other_is_refused(model, tmp_path, include, words):
    (problem,) = maintopt.check(model(include.format(outside=tmp_path))).problems
    assert words in problem.message and problem.row


def test_includes_cannot_multiply_without_end(model, monkeypatch):
    monkeypatch.setattr(size_limits, "INCLUDES", 3)
    path = model(event("A", of("mean", '<include file="value.xml"/>' * 4)))
    assert "limit of 3 includes" in maintopt.check(path).problems[0].message


def test_an_included_file_is_an_input_and_is_never_overwritten(model, cli):
    path = model('<include file="data.json"/>')
    (data := path.with_name("data.json")).write_text(DATA)
    assert cli("assess", path, "-o", data).exit_code and data.read_text() == DATA
