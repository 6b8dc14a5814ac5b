"""A file as people save it gives the same series as a clean one."""

import bz2
import gzip
import io
import lzma

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad import SaladError
from salad.data import nab
from salad.read.file.opening import read_table
from salad.read.limits import LIMITS

TIMES = pd.date_range("2024-01-11", periods=4, freq="37h", unit="us")
VALUES = [1234.5, 10.25, -3.0, 12345.0]
FRAME = pd.DataFrame({"timestamp": TIMES, "value": VALUES})
CLEAN = FRAME.to_csv(index=False)
HEADER, BODY = CLEAN.split("\n", 1)


def packed(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return packed(book.save)


def spelled(*cells):
    return "time;value\n" + "".join(f"{t};{c}\n" for t, c in zip(TIMES, cells, strict=True))


FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": CLEAN.replace("value", "Température °C").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    **{f"delimiter {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ")},
    "spaces": "# date time value\n" + BODY.replace(",", "   "),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing delimiter": CLEAN.replace("\n", ",\n") + ",,\n",
    "quoted": FRAME.to_csv(index=False, quoting=1),
    "decimal comma": FRAME.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal comma": FRAME.to_csv(index=False, decimal=","),
    "thousands points": spelled("1.234,5", "10,25", "-3", "12.345"),
    "thousands commas": spelled("1,234.5", "10.25", "-3", "12,345"),
    "thousands spaces": spelled("1\u00a0234,5", "10,25", "−3", "12\u202f345"),
    "accounts": spelled("$1'234.50", "$10.25", "($3.00)", "$１２３４５"),
    "header case": " TimeStamp , VALUE \n" + BODY,
    "other names": "when,load\n" + BODY,
    "numeric name": "timestamp,101\n" + BODY,
    "no header": BODY,
    "title": "Load report\n\n" + CLEAN,
    "title and no header": "Load report\n" + BODY,
    "details": "Exported,2024-05-01\nRows,4\nSite,North\n" + CLEAN,
    "units": f"{HEADER}\n-,kW\n{BODY}",
    "dashes": f"{HEADER}\n-,-\n{BODY}",
    "joined files": FRAME[:2].to_csv(index=False) + FRAME[2:].to_csv(index=False),
    "total": CLEAN + "Total,13586.75\n",
    "empty rows": CLEAN.replace("\n", "\n\n  \n"),
    "index column": FRAME.to_csv(),
    "unnamed series": pd.Series(VALUES, TIMES).to_csv(),
    "value first": FRAME[["value", "timestamp"]].to_csv(index=False),
    "remarks": FRAME.assign(remark=["a; b", "two\nlines", "", "c, d"]).to_csv(index=False),
    "newest first": FRAME[::-1].to_csv(index=False),
    "date and time": pd.DataFrame({"Date": TIMES.date, "Time": TIMES.time, "kW": VALUES}).to_csv(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "parquet": packed(FRAME.to_parquet),
    "parquet index": packed(FRAME.set_index("timestamp").rename_axis(None).to_parquet),
    "xlsx": packed(lambda file: FRAME.to_excel(file, startrow=2, startcol=1)),
    "xlsx with a cover": workbook(cover=[["Read me"]], data=FRAME.to_numpy().tolist()),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_like_the_clean_file(read, form):
    series = read(FORMS[form])
    assert series.values.tolist() == VALUES
    assert series.timestamps.equals(TIMES)
    assert not series.warnings


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("5\n7.5\n6\n", [5, 7.5, 6]),
        ("load\n5,5\n7,25\n6\n5,75\n", [5.5, 7.25, 6, 5.75]),
        ("0,15\n1,17\n2,12\n3,11\n", [15, 17, 12, 11]),
        ("id,time\n1,0.3\n2,0.1\n3,0.4\n4,0.2\n", [0.3, 0.1, 0.4, 0.2]),
        ("t,load\n30,1\n20,2\n10,3\n", [3, 2, 1]),
        ('value\n1\n""\nNaN\n-inf\n1e999\n2\n', [1, *[np.nan] * 4, 2]),
        ("NaN\n1\n2\n", [np.nan, 1, 2]),
        ("1.234\n7\n0.5\n", [1.234, 7, 0.5]),
    ],
)
def test_values_alone(read, text, values):
    series = read(text)
    np.testing.assert_array_equal(series.values, values)
    assert series.timestamps is None


def test_blank_lines_in_one_column_are_reported_and_can_count(read):
    assert "blank_rows=missing" in read("1\n\n2\n").warnings[0]
    np.testing.assert_array_equal(read("1\n\n2\n\n", blank_rows="missing").values, [1, np.nan, 2])


def test_a_first_row_without_a_value_keeps_its_row(read):
    np.testing.assert_array_equal(read(BODY.replace("1234.5", "")).values, [np.nan, *VALUES[1:]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("10.25", "ten"), "row 3, column 'value': 'ten' is not a number"),
        (BODY.replace("1234.5", "ten"), "row 1, column 2: 'ten'"),
        ("value\nten\n1\n2\n", "row 2, column 'value': 'ten'"),
        (CLEAN.replace(str(TIMES[0]), "soon"), "row 2, column 'timestamp': 'soon' is not a date"),
        (CLEAN.replace(f"{TIMES[1]},10.25", "sensor,off"), "row 3, column 'value': 'off'"),
        (CLEAN.replace("10.25", "10,25"), "row 3 has 3 cells where the table has 2"),
        (FRAME.assign(r=["'a", "", "b'", ""]).to_csv().replace("'", '"'), "row 2.*opens a quote"),
        (spelled("1.234", "987", "2.345", "12"), "row 2.*'1.234'.*dataset.decimal=comma"),
        (spelled("1.5", "2.5", "3,5", "4"), "row 4.*'3,5' is not a number with a decimal point"),
        (spelled("1%", "2%", "0.03", "4%"), "row 4.*another unit"),
        ("12,5\n11,25\n14,5\n", "dataset.decimal=comma"),
        ("time,cpu,memory\n2024-01-01,2,3\n", "dataset.value_column to one of: 'cpu', 'memory'"),
        (workbook(a=[[1], [2]], b=[[3], [4]]), "dataset.sheet to one of: 'a', 'b'"),
        ("time,heat,serial\n2024-01-01,21 °C,7\n", "one of: 'heat', 'serial'"),
        ("", "is empty"),
        (HEADER, "no rows of data"),
        ("timestamp,value\n2024-01-01,\n2024-01-02,\n", "holds no values"),
        ('{"value": 1\n', "not valid JSON"),
        ("<html>", "XML or HTML"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a table"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        *((FORMS[form][:-30], "damaged") for form in ("gzip", "parquet", "xlsx")),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(SaladError, match=message):
        read(content)


def test_options_settle_ambiguity(read):
    doubtful = spelled("1.234", "987", "2.345", "12")
    assert read(doubtful, decimal="comma").values.tolist() == [1234, 987, 2345, 12]
    assert read(doubtful, decimal="point").values.tolist() == [1.234, 987, 2.345, 12]
    assert read("12,5\n11,25\n", decimal="comma").values.tolist() == [12.5, 11.25]
    assert read("0\n5\n6\n", header_row=1).values.tolist() == [5, 6]
    assert read(workbook(a=[[1], [2]], b=[[3], [4]]), sheet="B").values.tolist() == [3, 4]
    russian = "а,б\n1,2\n5,7\n".encode("cp1251")
    assert read(russian, encoding="cp1251", value_column="Б").values.tolist() == [2, 7]


def test_a_doubt_that_only_scales_the_values_is_a_warning(read):
    series = read(spelled("1,234", "9,870", "2,345", "12,000"))
    assert series.values.tolist() == [1.234, 9.87, 2.345, 12]
    assert "dataset.decimal=point" in series.warnings[0]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        *(
            (CLEAN, {key: value})
            for key, value in [
                ("sheet", 1),
                ("aggregate", "sum"),
                ("key", "a"),
                ("date_order", "dmy"),
                ("blank_rows", "skip"),
                ("written_in", "UTC"),
            ]
        ),
        *(
            ("1\n2\n", {key: value})
            for key, value in [
                ("timezone", "UTC"),
                ("resample", "1h"),
                ("order", "sort"),
                ("by_row", True),
            ]
        ),
        (CLEAN, {"period": 4, "estimate_rows": 100}),
        (FORMS["parquet"], {"delimiter": "tab"}),
        (FORMS["xlsx"], {"encoding": "utf-8"}),
    ],
    ids=lambda each: ",".join(each) if isinstance(each, dict) else "",
)
def test_an_option_that_does_not_apply_is_refused(read, content, options):
    with pytest.raises(SaladError, match=f"dataset.{list(options)[-1]} does not apply"):
        read(content, **options)


@pytest.mark.parametrize(
    ("limit", "size", "content"),
    [
        ("bytes", 50, CLEAN),
        ("bytes", 5000, gzip.compress(b"1\n" * 100_000)),
        ("bytes", 20_000, workbook(a=[[1]] * 1000)),
        ("bytes", 50_000, packed(pd.DataFrame({"a": ["x" * 1000] * 1000}).to_parquet)),
        ("rows", 3, CLEAN),
        ("rows", 3, FORMS["parquet"]),
        ("cells", 7, CLEAN),
        ("columns", None, "1," * 5000),
        ("characters in a line", None, "1" * 1_000_001),
    ],
    ids=lambda each: each if each in LIMITS else "",
)
def test_limits(read, monkeypatch, limit, size, content):
    monkeypatch.setitem(LIMITS, limit, size or LIMITS[limit])
    with pytest.raises(SaladError, match=f"past the limit of {LIMITS[limit]:,} {limit}"):
        read(content)


def test_every_nab_file_reads_as_it_is(public):
    folder = public("nab")
    for name in nab.series_names():
        path = folder / "data" / name
        series = salad.load_dataset("csv", path=path)
        expected = pd.read_csv(path, converters={"value": float}, parse_dates=["timestamp"])
        np.testing.assert_array_equal(series.values, expected["value"])
        np.testing.assert_array_equal(series.timestamps, expected["timestamp"])


def test_read_table_gives_text_by_file_row(tmp_path):
    (tmp_path / "t.csv").write_text("sep=;\nRow; Value ;LABEL\n7;1,5;\n\n9;2,5;yes\n", "utf-16")
    assert read_table(tmp_path / "t.csv").to_dict("index") == {
        3: {"row": "7", "value": "1,5", "label": ""},
        5: {"row": "9", "value": "2,5", "label": "yes"},
    }


@given(st.lists(st.floats(allow_infinity=False), min_size=1), st.sampled_from([",.", ";,", "\t,"]))
def test_floats_come_back_exactly(tmp_path_factory, values, marks):
    values = [*values, 0.5]
    path = tmp_path_factory.getbasetemp() / "floats.csv"
    times = pd.date_range("2024-01-01", periods=len(values))
    pd.Series(values, times, name="load").to_csv(path, sep=marks[0], decimal=marks[1])
    np.testing.assert_array_equal(salad.load_dataset("csv", path=path).values, values)


PIECES = [*',;\t"\n\n\n -.:é', "1", "25", "1704067200", "2024-01-13", "12:30", "value", "time", "Z"]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_text_gives_a_series_or_a_message(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(text, "utf-8")
    try:
        assert 0 < len(salad.load_dataset("csv", path=path)) <= text.count("\n") + 1
    except SaladError as error:
        assert str(error).startswith(str(path)) and "\n" not in str(error)
