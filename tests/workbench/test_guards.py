"""Any page in the browser can reach a local port, and any file can be dropped on the workbench."""

import io
import json
import stat
import zipfile

import pytest
from openpyxl import Workbook

import maintopt
from maintopt.common import size_limits
from maintopt.common.errors import InputError
from maintopt.reading.files.sources import confined_to

SECRET = "id,model,failure_probability,cost\nHUSH-HUSH,fixed,0.1,5\n"
TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top">
<or><basic-event name="HUSH-HUSH"/>
</or></define-gate></define-fault-tree></opsa-mef>"""
REFUSED = "leads outside"


@pytest.fixture(scope="module")
def outside(bench):
    """Beside the working folder, three steps up from a study's files."""
    (bench.folder.parent / "secret.csv").write_text(SECRET)
    (bench.folder.parent / "secret.xml").write_text(TREE)
    return bench.folder.parent


def zipped(*members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, text in members:
            archive.writestr(member, text)
    return packed.getvalue()


def test_it_listens_on_loopback_with_a_strict_policy(bench):
    assert bench.workbench._socket.getsockname()[0] == "127.0.0.1"
    answer = bench.ask(f"{bench.root}/")
    assert answer.status == 200
    assert "default-src 'none'; script-src 'self';" in answer.getheader("Content-Security-Policy")


@pytest.mark.parametrize("path", ["/", "/wrong/", "/static/bench.js", "/%C3%A9/", "{root}x/"])
def test_a_wrong_token_is_refused(bench, path):
    answer = bench.ask(path.format(root=bench.root))
    assert answer.status == 403 and bench.root not in answer.text


@pytest.mark.parametrize("host", ["other.test", "other.test:{port}", "127.0.0.1", "localhost:1"])
def test_a_wrong_host_is_refused(bench, host):
    assert bench.ask(f"{bench.root}/", Host=host.format(port=bench.address.port)).status == 403


@pytest.mark.parametrize("origin", [None, "null", "http://other.test", "http://127.0.0.1:1"])
def test_a_change_from_another_origin_is_refused(bench, origin):
    before = sorted(bench.folder.iterdir())
    edit = json.dumps({"edit": "example", "name": "ageing-pair"})
    assert bench.ask(f"{bench.root}/edit", edit, Origin=origin).status == 403
    assert sorted(bench.folder.iterdir()) == before


@pytest.mark.parametrize(
    "path",
    [
        "static/../routes.py",
        "static/..%2Froutes.py",
        "../secret.csv",
        "%2E%2E/data",
        "{study}/study.json",
        "{study}/download/..%2F..%2F..%2Fsecret.csv",
    ],
)
def test_no_file_is_served_by_its_path(bench, outside, path):
    study = bench.edit(bench.root, "example", name="ageing-pair").rpartition("/")[2]
    assert bench.ask(f"{bench.root}/{path.format(study=study)}").status == 404


@pytest.mark.parametrize(
    "keys",
    [
        {"tables": {"components": "../../../secret.csv"}},
        {"tables": {"components": {"file": "..\\..\\..\\secret.csv"}}},
        {"tables": {"components": "{outside}/secret.csv"}},
        {"tables": {"components": "../../../secret.cs"}},
        {"tables": {"components": "../study.json"}},
        {"structure": {"fault_tree": "../../../secret.xml"}},
        {"structure": {"fault_tree": ["including.xml"]}},
    ],
)
def test_a_scenario_cannot_name_a_file_outside(bench, outside, keys):
    text = json.dumps({"mission": {"duration": 1}} | keys).replace("{outside}", outside.as_posix())
    including = '<opsa-mef><include file="../../../secret.xml"/></opsa-mef>'
    study = bench.drop({"s.json": text, "including.xml": including}).study
    pages = "".join(bench.ask(f"{study}/{screen}").text for screen in ("data", "structure"))
    assert REFUSED in pages and "HUSH" not in pages and "Did you mean" not in pages
    saved = zipfile.ZipFile(io.BytesIO(bench.ask(f"{study}/download/scenario.zip").data))
    assert sorted(saved.namelist()) == ["including.xml", "scenario.toml"]


def test_nor_can_a_workbook_an_edit_or_a_link(bench, outside):
    book, packed = Workbook(), io.BytesIO()
    book.active.title = "settings"
    book.active.append(["tables.components.file", str(outside / "secret.csv")])
    book.save(packed)
    study = bench.drop({"s.xlsx": packed.getvalue()}).study
    assert REFUSED in bench.ask(f"{study}/data").text
    (bench.folder / study.rpartition("/")[2] / "files/link.csv").symlink_to(outside / "secret.csv")
    for file in ("../../../secret.csv", "link.csv"):
        bench.edit(study, "holds", file=file, sheet=None, was=None, value="components")
        page = bench.ask(f"{study}/data").text
        assert REFUSED in page and "HUSH" not in page
    assert bench.drop({"link.csv": "id\n"}, study).status == 400
    assert (outside / "secret.csv").read_text() == SECRET


def test_a_fleet_is_refused_and_could_not_read_outside_either(bench, outside, five, tmp_path):
    fleet = f"[[assets]]\nscenario = '{five}'\n"
    answer = bench.drop({"fleet.toml": fleet})
    assert answer.status == 400 and "one system at a time" in answer.text
    (path := tmp_path.resolve() / "fleet.toml").write_text(fleet)
    assert maintopt.check(path).ok
    with confined_to(tmp_path), pytest.raises(InputError, match=REFUSED):
        maintopt.fleet(path)


def test_no_upload_is_written_outside(bench, outside):
    link = zipfile.ZipInfo("link.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    before = sorted(outside.rglob("*"))
    names = ["../../../new.csv", f"{outside}/new.csv", "..\\new.csv", "C:new.csv"]
    uploads = [{name: "id\n"} for name in names] + [{"a.zip": zipped((n, "id\n"))} for n in names]
    uploads += [{"a.zip": zipped((link, "../../../secret.csv"))}, {"a.zip": "no"}, {"a.exe": "x"}]
    assert [bench.drop(files).status for files in uploads] == [400] * len(uploads)
    assert sorted(outside.rglob("*")) == before


def test_uploads_are_capped(bench, monkeypatch):
    too_long = {"Content-Length": str(size_limits.UPLOADED_BYTES + 1)}
    assert bench.ask(f"{bench.root}/files", b"", **too_long).status == 413
    monkeypatch.setattr(size_limits, "UPLOADED_BYTES", 1000)
    assert "past the limit" in bench.drop({"a.zip": zipped(("a.csv", "id\n" * 400))}).text
    study = bench.drop({"a.csv": "id\n" * 200}).study
    assert "past the limit" in bench.drop({"b.csv": "id\n" * 200}, study).text


@pytest.mark.parametrize("body", ["", "[]", '{"edit": "setting"}', '{"edit": "undo", "x": 1}'])
def test_a_malformed_edit_is_refused(bench, body):
    study = bench.edit(bench.root, "example", name="ageing-pair")
    assert bench.ask(f"{study}/edit", body).status == 400
