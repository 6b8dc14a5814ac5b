"""Workbooks and Parquet files. Their cells become text that reads back exactly."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.data.files import names
from salad.data.files.grid import Column, Grid, from_rows, trimmed
from salad.data.files.limits import require_shape, require_within
from salad.data.files.options import Options, Report

_TOP = 1000  # rows that tell whether a sheet holds data


def read_workbook(content: bytes, options: Options, report: Report) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            require_within("bytes", size, "the unpacked file")
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise SaladError("it is a zip archive but not xlsx; unpack it, or save it as xlsx")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return from_rows(_rows(_choose_sheet(book.worksheets, options, report)))
    except SaladError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise SaladError(f"the workbook is damaged: {names.quoted(error)}") from None


def _choose_sheet(sheets: list[Any], options: Options, report: Report) -> Any:
    if options.sheet is not None:
        try:
            return sheets[names.find([s.title for s in sheets], options.sheet, "dataset.sheet")]
        except SaladError as error:
            raise SaladError(str(error).replace("column", "sheet", 1)) from None
    visible = (sheet for sheet in sheets if sheet.sheet_state == "visible")
    filled = [sheet for sheet in visible if any(map(any, islice(_rows(sheet), _TOP)))]
    if len(filled) > 1:
        filled = [sheet for sheet in filled if _holds_numbers(sheet)] or filled
        titles = names.listed([names.quoted(sheet.title) for sheet in filled])
        if len(filled) > 1:
            raise SaladError(f"several sheets hold data; set dataset.sheet to one of: {titles}")
        report.notes.append(f"sheet {titles}, the only one with numbers (dataset.sheet)")
    return (filled or sheets)[0]


def _holds_numbers(sheet: Any) -> bool:
    rows = sheet.iter_rows(max_row=_TOP, values_only=True)
    return any(isinstance(cell, int | float) for row in rows for cell in row)


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the data short
    for row in sheet.iter_rows(values_only=True):
        texts = [_text(cell) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        yield texts


def _text(cell: Any) -> str:
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return str(cell.total_seconds())
    return "" if cell is None else str(cell)


def read_parquet(content: bytes) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        facts = file.metadata
        require_shape(facts.num_rows, facts.num_columns)
        size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        require_within("bytes", size, "the unpacked file")
        batches, size = [], 0
        for batch in file.iter_batches(4096):  # repeated text unpacks to more than the file states
            size += batch.nbytes
            require_within("bytes", size, "the unpacked file")
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
    except (pa.ArrowException, OSError) as error:
        raise SaladError(f"the Parquet file is damaged: {names.quoted(error)}") from None
    rows = np.arange(1, len(table) + 1)
    return Grid(
        [
            Column(_as_text(data.combine_chunks()), rows, i, name, getattr(data.type, "tz", None))
            for i, (name, data) in enumerate(zip(table.column_names, table.columns, strict=True))
        ]
    )


def _as_text(data: pa.Array) -> pa.Array:
    zoned = getattr(data.type, "tz", None)
    if zoned:
        data = data.cast(pa.timestamp(data.type.unit))
    elif pa.types.is_floating(data.type):
        data = data.cast(pa.float64())
    try:
        text = data.cast(pa.large_string())
    except pa.ArrowException:  # lists, structures, raw bytes
        text = pa.repeat(str(data.type), len(data)).cast(pa.large_string())
    if zoned:
        text = pc.replace_substring_regex(text, "(.)$", r"\1Z")
    return trimmed(text.fill_null(""))
