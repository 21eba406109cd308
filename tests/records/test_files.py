"""Sources, encodings, workbooks and limits."""

import datetime
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from reliagrowth_kit import InputError, records

KINDS = ["trials", "failure_times", "stages", "intervals", "components"]
STAGES = ({"trials": 12, "failures": 6}, {"trials": 16, "failures": 5})
ROWS = [["stage", "trials", "failures"], [1, 12, 6], [2, 16, 5]]


def understand(record, content, **options):
    return records.understand(record, io.BytesIO(content), **options)


def workbook(*sheets, edit=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Lot {number}")
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def archive(entries):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in entries.items():
            target.writestr(name, content)
    return file.getvalue()


def patched(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        entries = {name: source.read(name) for name in source.namelist()}
    assert any(old in entry for entry in entries.values())
    return archive({name: entry.replace(old, new) for name, entry in entries.items()})


def test_paths_and_open_files_agree(tmp_path):
    path = tmp_path / "my log.csv"
    path.write_text("result\npass\nfail\n", encoding="utf-8-sig")
    with path.open(encoding="utf-8") as text, path.open("rb") as binary:
        assert {records.read_trials(s) for s in (path, str(path), text, binary)} == {"SF"}


def test_what_the_readers_return():
    times = records.read_failure_times(io.StringIO("30 10"), "gaps")
    assert isinstance(times, np.ndarray)
    assert times.tolist() == [30, 40]
    for kind, columns in {
        "stages": ["trials", "failures"],
        "intervals": ["end", "failures"],
        "components": ["subsystem", "component", "unit_cost", "tested", "failed", "needs"],
    }.items():
        frame = getattr(records, f"read_{kind}")(io.StringIO(records.template(kind)))
        assert list(frame.columns) == columns
        assert frame[columns[:5][-1]].dtype == np.int64
        assert frame.attrs["summary"].startswith(f"5 {kind}")


@pytest.mark.parametrize("kind", KINDS)
def test_templates_and_frames_read_back(kind):
    reading = understand(kind, records.template(kind).encode())
    assert len(reading.data) == records.template(kind).count("\n") - 1 - (kind == "failure_times")
    assert understand(kind, reading.to_frame().to_csv().encode()).data == reading.data
    reading.to_frame().to_excel(file := io.BytesIO(), engine="openpyxl")
    assert understand(kind, file.getvalue()).data == reading.data
    assert reading.summary in repr(reading)


def test_plain_text_loads_no_heavy_library():
    code = (
        "import io, sys; from reliagrowth_kit import records\n"
        f"for k in {KINDS}: records.understand(k, io.BytesIO(records.template(k).encode()))\n"
        "print({'numpy', 'pandas', 'openpyxl', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Düse °C", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")]
    + [
        ("Größe – 5 €", "cp1252"),
        ("Válvula de pressão", "cp1252"),
        ("Zawór główny ciśnienia", "cp1250"),
        ("Резервная батарея питания", "cp1251"),
        ("Εφεδρική μπαταρία", "cp1253"),
        ("予備バッテリーの点火装置", "cp932"),
        ("备用电池和主点火器", "gbk"),
        ("예비 배터리 점화 장치", "cp949"),
    ],
)
def test_encodings(name, encoding):
    reading = understand("components", f"component;cost\r\n{name};2\r\n".encode(encoding))
    assert reading.data[0]["component"] == name
    assert ("code page" in reading.summary) == (not encoding.startswith("utf"))


def test_a_code_page_can_be_given():
    content = "component,cost\nDüse,2".encode("cp850")
    assert understand("components", content, encoding="cp850").data[0]["component"] == "Düse"


def test_one_stray_byte_does_not_spoil_the_other_names():
    reading = understand("components", "component,cost,x\nGrößenmaß,2,".encode() + b"\xff")
    assert reading.data[0]["component"] == "Größenmaß"
    assert "not UTF-8" in reading.summary


@pytest.mark.parametrize(
    "sheets",
    [
        [ROWS],
        [[["Lot 7"], [], *[[None, *row] for row in ROWS], [None, "Total", "=SUM(C4:C5)", 11]]],
        [[["Read me"], ["Made in", 2025]], [], ROWS],
        [[["n", "failed"], ["12", 6.0], [16.000000000000004, " 5 "]]],
        [[["trials", 12, 16], ["failures", 6, 5]]],
        [[["trials;failures"], ["12;6"], ["16;5"]]],
        [[["n", "f", "rate"], [12, 6, "=B2/A2"], [16, 5, "=B3/A3"]]],
    ],
)
def test_workbooks(sheets):
    assert understand("stages", workbook(*sheets)).data == STAGES


def test_workbook_cells_keep_their_type():
    assert understand("failure_times", workbook([[1.25], [1.251], [9]])).data == (1.25, 1.251, 9)
    assert understand("failure_times", workbook([[1.251, 40]])).data == (1.251, 40)
    assert understand("trials", workbook([["passed"], [True], [False]])).data == "SF"
    assert understand("trials", workbook([["SSF S"]])).data == "SSFS"
    spans = [
        [datetime.time(12, 30)],
        [datetime.timedelta(hours=30)],
        [datetime.datetime(1900, 1, 2)],
    ]
    assert understand("failure_times", workbook([["hours"], *spans])).data == (12.5, 30, 48)
    for value, message in ((datetime.date(2025, 3, 1), "is a date"), ("#DIV/0!", "not a number")):
        with pytest.raises(InputError, match=f"Row 2.*{message}"):
            understand("failure_times", workbook([["time"], [value]]))


def test_a_percentage_in_a_workbook_is_not_divided_twice():
    def as_percent(book):
        book.active["C2"].number_format = "0%"

    content = workbook([["time", "mode", "effectiveness (%)"], [5, "x", 0.7]], edit=as_percent)
    assert understand("log", content).data[0]["effectiveness"] == 0.7


def test_hidden_rows_are_read_and_named():
    content = workbook(ROWS, edit=lambda b: setattr(b.active.row_dimensions[3], "hidden", True))
    reading = understand("stages", content)
    assert reading.data == STAGES and "row 3 too, hidden" in reading.summary


def test_the_private_parts_of_openpyxl_that_the_reader_relies_on():
    content = patched(
        workbook([["a", "=B9"]]), b'<c r="B1"><f>B9</f><v />', b'<c r="B1" t="str"><f>B9</f><v />'
    )
    page = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).active
    # The path of a streamed sheet's XML, which alone tells its size, merged cells and hidden rows.
    assert b"<sheetData>" in zipfile.ZipFile(io.BytesIO(content)).read(page._worksheet_path)
    # A formula that gave empty text keeps the file's own type, "str", which is not documented.
    cell = next(page.iter_rows())[1]
    assert (cell.value, cell.data_type) == (None, "str")


def test_several_sheets():
    sheets = ROWS, [["n", "f"], [3, 1]]
    with pytest.raises(InputError, match="'Lot 1', 'Lot 2'"):
        understand("stages", workbook(*sheets))
    assert understand("stages", workbook(*sheets), sheet="Lot 1").data == STAGES
    hidden = workbook(*sheets, edit=lambda book: setattr(book["Lot 2"], "sheet_state", "hidden"))
    assert understand("stages", hidden).data == STAGES


def test_formulas_need_saved_values():
    content = workbook([*ROWS[:2], [2, "=8*2", 5]])
    with pytest.raises(InputError, match="Row 3, column trials holds a formula"):
        understand("stages", content)
    saved = patched(content, b"<f>8*2</f><v />", b"<f>8*2</f><v>16</v>")
    assert understand("stages", saved).data == STAGES
    with pytest.raises(InputError, match="Row 2, column cost holds a formula"):
        understand("log", workbook([["hours", "mode", "cost"], [5, "seal", "=2*2"]]))
    blank = b'<c r="C2" t="str"><f>""</f><v />'
    content = workbook([["hours", "mode", "cost"], [5, "seal", '=""']])
    content = patched(content, blank.replace(b' t="str"', b""), blank)
    assert understand("log", content).data[0]["cost"] is None
    for record in ("trials", "failure_times"):
        with pytest.raises(InputError, match="formula with no saved value"):
            understand(record, workbook([["=1+1"], ["=2+2"]]))


def test_a_wrong_declared_size_loses_no_row():
    assert understand("stages", patched(workbook(ROWS), b"A1:C3", b"A1:A1")).data == STAGES


def test_a_merged_subsystem_covers_its_rows_but_a_merged_count_does_not():
    rows = [["subsystem", "component", "cost", "n", "f"], ["A", "x", 1, 5, 0], ["A", "y", 1, 5, 0]]
    content = workbook(rows, edit=lambda book: book.active.merge_cells("A2:A3"))
    assert [row["subsystem"] for row in understand("components", content).data] == ["A", "A"]
    with pytest.raises(InputError, match="Row 3, column n is empty"):
        understand("components", workbook(rows, edit=lambda b: b.active.merge_cells("D2:D3")))
    with pytest.raises(InputError, match="Row 3, column n is empty"):
        rows = [["n", "f"], [9, 1], [9, 2]]
        understand("stages", workbook(rows, edit=lambda b: b.active.merge_cells("A2:A3")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100), r"\.xls"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n", "picture"),
        (bytes(range(256)), "binary"),
        (b"<html><table>", "HTML"),
        (archive({"content.xml": ""}), r"\.ods"),
        (archive({"word/document.xml": ""}), "not an .xlsx"),
        (workbook(ROWS)[:900], "damaged"),
        (workbook([]), "no data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_by_name(content, message):
    with pytest.raises(InputError, match=message):
        understand("stages", content)


@pytest.mark.parametrize("source", [None, 3, b"SSF", ["S"], "SSF", "a\0b", ".", "x" * 5000])
def test_bad_sources(source):
    with pytest.raises(InputError, match="source"):
        records.read_trials(source)


@pytest.mark.parametrize(
    "options", [{"kind": "gap"}, {"kind": 1}, {"sheet": 0}, {"encoding": "x"}, {"encoding": "hex"}]
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        understand("failure_times", b"1 2", **options)


def test_size_limits():
    with pytest.raises(InputError, match="5 MB"):
        understand("trials", b" " * records.MAX_BYTES + b"S")
    with pytest.raises(InputError, match="50 MB"):
        understand("trials", archive({"xl/workbook.xml": bytes(10 * records.MAX_BYTES + 1)}))
    tall = patched(workbook(ROWS), b"</sheetData>", b"<row><c><v>1</v></c></row>" * 101_000)
    with pytest.raises(InputError, match="100,000"):
        understand("stages", tall)


@pytest.mark.parametrize(
    ("record", "header", "row"),
    [("trials", b"", b"S"), ("failure_times", b"", b"7 "), ("stages", b"n,f\n", b"2,1\n")],
)
def test_row_limit(record, header, row):
    assert len(understand(record, header + row * records.MAX_ROWS).data) == records.MAX_ROWS
    with pytest.raises(InputError, match="100,000"):
        understand(record, header + row * (records.MAX_ROWS + 1))
