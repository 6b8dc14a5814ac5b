"""Workbooks. Their cells become text that reads back exactly."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from salad.core.errors import SaladError
from salad.read import column_names as names
from salad.read.file.column import Grid, from_rows
from salad.read.file.options import Options
from salad.read.limits import require_within
from salad.read.options import Report
from salad.read.wording import listed, quoted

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
        raise SaladError(f"the workbook is damaged: {quoted(error)}") from None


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
        titles = listed([quoted(sheet.title) for sheet in filled])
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
