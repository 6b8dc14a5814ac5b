"""Parquet files. Their cells become text that reads back exactly."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.read.file.column import Column, Grid, trimmed
from salad.read.limits import require_shape, require_within
from salad.read.wording import quoted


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
        raise SaladError(f"the Parquet file is damaged: {quoted(error)}") from None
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
