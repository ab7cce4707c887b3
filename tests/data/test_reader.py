import datetime
import gzip
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from validator import StudyError
from validator.base import limits

from support import read

CLEAN = pd.DataFrame(
    {
        "policy": ["007", "010", "123"],
        "city": ["Zürich", "Genève", "München"],
        "premium": [1234.5, -20.25, np.nan],
        "issued": pd.to_datetime(["2020-04-03", "2021-12-25", "2019-01-31"]).as_unit("us"),
    }
)
PLAIN = CLEAN.to_csv(index=False, lineterminator="\n")
GERMAN = (
    "policy;city;premium;issued\n007;Zürich;1.234,50;03.04.2020\n"
    "010;Genève;−20,25;25.12.2021\n123;München;-;31.01.2019\n"
)
AMERICAN = (
    'policy,city,premium,issued\n="007",Zürich,"$1,234.50",4/3/2020\n'
    "010,Genève,($20.25),12/25/2021\n123,München,n/a,1/31/2019\n"
)


def saved(folder, content, **settings):
    (folder / "f").write_bytes(content.encode() if isinstance(content, str) else content)
    return read(folder / "f", **settings)


SAVED = {
    "plain": PLAIN,
    "bom": PLAIN.encode("utf-8-sig"),
    "utf16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf16 without a mark": PLAIN.encode("utf-16-le"),
    "code page": GERMAN.replace("−", "-").encode("cp1252"),
    "german": GERMAN,
    "american": AMERICAN,
    "sep line": "sep=|\n" + PLAIN.replace(",", "|"),
    "carriage returns": PLAIN.replace("\n", "\r"),
    "gzip": gzip.compress(PLAIN.encode()),
    "title and notes": f"Policy extract\n\n{PLAIN}\nSource: administration system\n",
    "units": PLAIN.replace("\n007", "\n-,-,EUR,[date]\n007"),
    "blank rows": PLAIN.replace("\n010", "\n,,,\n\n010"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, form):
    pd.testing.assert_frame_equal(saved(tmp_path, SAVED[form]).table.frame, CLEAN)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks(tmp_path, suffix):
    with pd.ExcelWriter(tmp_path / f"f.{suffix}") as book:
        pd.DataFrame({"Read me": ["Nothing here"]}).to_excel(book, sheet_name="Cover", index=False)
        CLEAN.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    found = read(tmp_path / f"f.{suffix}", sheet="Data")
    pd.testing.assert_frame_equal(found.table.frame, CLEAN)
    assert found.table.row_numbers.tolist() == [4, 5, 6]


def test_old_excel_with_numbers_stored_as_text(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for row, cells in enumerate([["year", "rate"], [2020, 0.125], [2021, "0,25"]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(tmp_path / "f.xls")
    assert read(tmp_path / "f.xls").table.frame.rate.tolist() == [0.125, 0.25]


def test_binary_excel(tmp_path):
    def record(kind, body=b""):
        return (bytes([kind, 1]) if kind > 127 else bytes([kind])) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    cells = b""
    for row, values in enumerate([["year", "rate"], [2020, 0.125]]):
        cells += record(0, struct.pack("<I21x", row))
        for column, value in enumerate(values):
            body = struct.pack("<d", value) if row else text(value)
            cells += record(5 if row else 6, struct.pack("<II", column, 0) + body)
    sheets = record(0x9C, struct.pack("<II", 0, 1) + text("r1") + text("Data"))
    extent = record(0x94, struct.pack("<4I", 0, 1, 0, 1))
    with zipfile.ZipFile(tmp_path / "f.xlsb", "w") as book:
        book.writestr(
            "xl/workbook.bin",
            record(0x83) + record(0x8F) + sheets + record(0x90) + record(0x9D) + record(0x84),
        )
        book.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="r1" Target="worksheets/sheet1.bin"/></Relationships>',
        )
        book.writestr(
            "xl/worksheets/sheet1.bin", record(0x81) + extent + record(0x91) + cells + record(0x92)
        )
    found = read(tmp_path / "f.xlsb")
    assert (found.reading.format, found.table.frame.to_numpy().tolist()) == (
        "xlsb workbook",
        [[2020, 0.125]],
    )


def test_parquet_and_data_frames(tmp_path):
    CLEAN.to_parquet(tmp_path / "f.parquet")
    for source in (tmp_path / "f.parquet", CLEAN):
        pd.testing.assert_frame_equal(read(source).table.frame, CLEAN)


def test_what_was_left_out_is_recorded(tmp_path):
    found = saved(tmp_path, SAVED["title and notes"])
    assert [row.row for row in found.reading.skipped_rows] == [1, 8]
    assert found.table.row_numbers.tolist() == [4, 5, 6]


def test_a_large_file_keeps_its_row_numbers(tmp_path):
    rows = [f"{i},{i / 8}" for i in range(80_000)]
    rows[50_000] = "50000,oops"
    table = saved(tmp_path, "Title\nid,x\n" + "\n".join(rows) + "\n\nSource: simulated").table
    assert table.row_numbers[table.unreadable("x", table.numbers("x"))].tolist() == [50_003]
    assert table.column("x")[50_000] == "oops"
    assert table.numbers("x").sum() == (sum(range(80_000)) - 50_000) / 8


@pytest.mark.parametrize(
    ("content", "key", "settings", "value"),
    [
        ("a;b\nx;1,234\n", "decimal", {"decimal": ","}, 1.234),
        ("a;b\nx;1,234\n", "decimal", {"decimal": "."}, 1234),
        ("a;b\nx;03/04/2020\n", "day_first", {"day_first": True}, datetime.datetime(2020, 4, 3)),
        ("a;b\nx;12.5\ny;13%\n", "percent", {"percent": "b"}, 0.125),
    ],
)
def test_an_ambiguous_file_names_the_key_that_settles_it(tmp_path, content, key, settings, value):
    with pytest.raises(StudyError, match=f"column 'b'.*{key}"):
        saved(tmp_path, content)
    assert saved(tmp_path, content, **settings).table.frame.b[0] == value


def test_other_columns_settle_a_doubtful_one(tmp_path):
    frame = saved(tmp_path, "a;b;c;d\n0,5;1,234;25/12/2020;03/04/2020\n").table.frame
    assert (frame.b[0], frame.d[0].month) == (1.234, 4)


@pytest.mark.parametrize(
    "labels",
    [
        ["2020Q4", "2021Q1"],
        ["Q4 2020", "Q1 2021"],
        ["4Q20", "1Q21"],
        ["20204", "20211"],
        ["2020-12-31", "2021-03-31"],
    ],
)
def test_spellings_of_quarters(tmp_path, labels):
    periods = saved(tmp_path, f"p,x\n{labels[0]},1\n{labels[1]},2\n").table.periods("p")
    assert [periods.label(p) for p in periods.ordinal] == ["2020Q4", "2021Q1"]


@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=8),
    st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]),
    st.booleans(),
)
def test_amounts_survive_any_notation(cents, marks, brackets):
    def spelt(amount):
        digits = f"{abs(amount) / 100:,.2f}".translate(str.maketrans(",.", marks))
        return digits if amount >= 0 else f"({digits})" if brackets else f"-{digits}"

    table = read(pd.DataFrame({"x": [spelt(amount) for amount in cents]})).table
    assert table.numbers("x").tolist() == [amount / 100 for amount in cents]


@given(st.binary(max_size=60) | st.text('a1,;"\n\t.%-', max_size=40).map(str.encode))
def test_any_bytes_are_read_or_refused_clearly(tmp_path_factory, content):
    try:
        table = saved(tmp_path_factory.mktemp("any"), content).table
    except StudyError as error:
        assert error.file and error.remedy
    else:
        assert len(table.frame) == len(table.row_numbers)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "empty"),
        ("a,a\n1,2\n", "two columns called 'a'"),
        ("a,b\n1,2\n1,2,3\n4,5\n6,7\n", "Row 3 has 3 cells"),
        ('a,b\n1,"2\n3,4\n', "quotation mark"),
        ("a," * 6000 + "b\n1\n", "the limit is 5,000"),
        (gzip.compress(PLAIN.encode())[:-9], "gzip"),
        (b"PK\x03\x04 broken", "workbook"),
        (b"\xff" + PLAIN.encode(), "not valid utf-8"),
    ],
    ids=range(8),
)
def test_refusals(tmp_path, content, said):
    with pytest.raises(StudyError, match=said):
        saved(tmp_path, content)


def test_decompression_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACK_ALLOWANCE_BYTES", 2**20)
    with pytest.raises(StudyError, match="unpack"):
        saved(tmp_path, gzip.compress(b"0" * 2**24))
    with zipfile.ZipFile(tmp_path / "f.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b"0" * 2**24)
    with pytest.raises(StudyError, match="unpack"):
        read(tmp_path / "f.xlsx")


def test_october_is_not_lost_among_months_written_as_numbers(tmp_path):
    periods = saved(tmp_path, "p;x\n2022.09;0,5\n2022.10;1\n").table.periods("p")
    assert [periods.label(p) for p in periods.ordinal] == ["2022-09", "2022-10"]


def test_totals_are_never_silently_data(tmp_path):
    body = "policy;premium\nP1;100\nP2;250\nP3;70\n"
    assert len(saved(tmp_path, body + "Gesamtergebnis;420").table) == 3
    with pytest.raises(StudyError, match="last_row: 4"):
        saved(tmp_path, body + ";420")
    assert "may be subtotals" in saved(tmp_path, body + "Subtotal;420\nP4;1").reading.notes[0]


def test_a_column_that_looks_grouped_is_not_settled_by_another(tmp_path):
    with pytest.raises(StudyError, match="decimal"):
        saved(tmp_path, "lapses;version\n1.200;1.1\n980;2.0\n")


def test_a_percent_heading_is_noted(tmp_path):
    found = saved(tmp_path, "year;rate\n;%\n2020;0,41\n2021;0,57\n2022;0,5\n")
    assert "was not divided by 100" in found.reading.notes[0]


def test_cells_formatted_as_percentages_are_not_divided_twice(tmp_path):
    for name, style in (("shown", "0.00%"), ("plain", "0.00")):
        with xlsxwriter.Workbook(tmp_path / f"{name}.xlsx") as book:
            sheet = book.add_worksheet("Rates")
            sheet.write_column("A1", ["year", 2022, 2023, 2024, "Average"])
            sheet.write_column(
                "B1", ["rate", 0.12, 0.2, 0.1, 0.14], book.add_format({"num_format": style})
            )
    with pytest.raises(StudyError, match="fractions already"):
        read(str(tmp_path / "shown.xlsx"), percent="rate")
    found = read(str(tmp_path / "plain.xlsx"), percent="rate")
    assert found.table.frame.rate.tolist() == [0.0012, 0.002, 0.001]
    assert found.reading.notes == ["After 'percent', no value of rate is above 1%."]
    assert [row.reason for row in found.reading.skipped_rows] == ["an average below the table"]
    with pytest.raises(StudyError, match=r"in the sheet 'Rates'.*name it with 'sheet'"):
        found.table.column("lapses")
