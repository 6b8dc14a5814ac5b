"""The rows in a JSON document: records, named series, or the answer of a monitoring tool."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from salad.core.errors import SaladError
from salad.read import cells
from salad.read import column_names as names
from salad.read.cells.times import epoch_unit
from salad.read.wording import JOINT, quoted

Record = dict[str, Any]
#: A line around JSON that is no part of it: a comment, or the fence of a block in Markdown.
AROUND = r"[ \t]*(?://|#|```).*"
_DEEPEST = 12
#: Fields beside a series' points that name it.
_NAME = re.compile(
    r"(display ?|variable ?|metric ?|tag ?)?name|variable|label|alias|target|tags?|labels|scope"
    rf"|channel|signal|{names.KEY.pattern}|{names.SOURCE.pattern}|{names.SOURCE_IF_TEXT.pattern}"
)


def rows_of(document: Any) -> list[Record]:
    """A record on its own is one row. Where a document holds several series, ``key`` names them.

    >>> rows_of({"data": {"result": [{"metric": {"job": "shop"}, "values": [[60, "1.5"]]}]}})
    [{'timestamp': 60, 'key': '{job="shop"}', 'value': '1.5'}]
    >>> [row["key"] for row in rows_of({"cpu": [[60, 0.5]], "disk": [[60, 0.9]]})]
    ['cpu', 'disk']
    """
    if isinstance(document, dict) and {"status", "errorType", "error"} <= document.keys():
        raise SaladError(f"it is the answer to a failed query: {quoted(document['error'])}")
    if _is_plain_record(document):
        return [document]
    try:
        rows = _rows(document, 0)
    except (TypeError, ValueError, KeyError, AttributeError):  # like a tool's answer, but not one
        rows = []
    if rows and len(rows[0]) == 2 and "key" not in rows[0] and (name := _name(document)):
        return _named(name, rows)  # the next document may hold another series
    return rows or ([document] if isinstance(document, dict) else [])


def _rows(node: Any, depth: int, axis: list[Any] | None = None) -> list[Record]:
    """``axis`` has the times that a node further up gives for all the series below it."""
    if depth > _DEEPEST or not isinstance(node, dict | list):
        return []
    if isinstance(node, list):
        if axis and len(node) == len(axis) and all(map(_is_cell, node)):
            holds_values = node is not axis and _has_number(node)
            return _timed(zip(axis, node, strict=True)) if holds_values else []
        return _listed(node, depth, axis)
    if (rows := _series(node, depth)) is not None:
        return rows
    if any(_is_cell(cell) and _is_of_a_record(name, cell) for name, cell in node.items()):
        return []  # a record, whatever else it holds
    axis = _axis(node) or axis
    parts = {name: rows for name, child in node.items() if (rows := _rows(child, depth + 1, axis))}
    longest = max(parts.values(), key=len, default=[])
    alike = {name: rows for name, rows in parts.items() if rows[0].keys() == longest[0].keys()}
    if len(alike) < 2 or _time_field(longest[0]) is None:
        return longest
    periods = all(map(_is_time, alike))  # one series, filed by day
    return _together(["" if periods else name for name in alike], list(alike.values()))


def _listed(items: list[Any], depth: int, axis: list[Any] | None) -> list[Record]:
    if depth == 0 and all(map(_is_cell, items)):
        return [{"value": item} for item in items]
    if all(isinstance(item, list) and len(item) == 2 and _is_cell(item[0]) for item in items):
        return _timed(items)
    holders, parts, others = [], [], []
    for item in items:
        if not _is_plain_record(item) and (found := _rows(item, depth + 1, axis)):
            holders.append(item)
            parts.append(found)
        elif isinstance(item, dict):
            others.append(item)
    records: list[Record] = []
    entity: Record = {}  # Home Assistant may name it in the first record only
    for item in others:
        if not _is_empty_series(item, depth, bool(parts)):
            entity = {"entity_id": item["entity_id"]} if "entity_id" in item else entity
            records.append(entity | _flat(item.get("_source", item)))
    return _together(_titles(holders, parts), parts) + records


def _is_empty_series(item: Record, depth: int, among_series: bool) -> bool:
    if [] not in item.values() and {} not in item.values():
        return False
    return (among_series and _time_field(item) is None) or _series(item, depth) is not None


def _titles(holders: list[Any], parts: list[list[Record]]) -> list[str]:
    """A name for each of a list's series. Parts that follow each other in time are one series."""
    titles = [_name(holder) for holder in holders]
    if len(parts) == 1:
        return titles if len(parts[0][0]) == 2 and "key" not in parts[0][0] else [""]
    if len(set(titles)) == len(titles) or not _overlap(titles, parts):
        return titles if len(set(titles)) > 1 else [""] * len(titles)
    fields = [_flat(holder) if isinstance(holder, dict) else {} for holder in holders]
    for name in fields[0]:
        if len({str(each.get(name)) for each in fields}) == len(fields):
            return [str(each.get(name)) for each in fields]
    return [f"{title} {n}".strip() for n, title in enumerate(titles, 1)]


def _overlap(titles: list[str], parts: list[list[Record]]) -> bool:
    """Whether parts of one title cover the same time. Pages may share the row at their seam."""
    spans: dict[tuple[str, Any], list[tuple[Any, Any]]] = {}
    for title, rows in zip(titles, parts, strict=True):
        if (time := _time_field(rows[0])) is None or len(rows) < 2:
            continue
        first, last = sorted(str(row.get(time)) for row in (rows[0], rows[-1]))
        others = spans.setdefault((title, _source(rows[0])), [])
        if any(first < end and start < last for start, end in others[-1:]):
            return True
        others.append((first, last))
    return False


def _together(titles: list[str], parts: list[list[Record]]) -> list[Record]:
    """The rows of several series, keyed by their titles unless they tell themselves apart."""
    own = [{_source(row) for row in rows} for rows in parts]
    every = set().union(*own)
    if () not in every and len(every) == sum(map(len, own)):
        titles = [""] * len(parts)
    return [row for title, rows in zip(titles, parts, strict=True) for row in _named(title, rows)]


def _source(row: Record) -> tuple[Any, ...]:
    return tuple(row[name] for name in ("key", "entity_id") if name in row)


def _named(title: str, rows: list[Record]) -> list[Record]:
    for row in rows if title else ():
        row["key"] = f"{title}{JOINT}{row['key']}" if "key" in row else title
    return rows


def _name(holder: Any) -> str:
    """What the fields beside a series' points call it."""
    fields = holder.items() if isinstance(holder, dict) else ()
    found = [item for name, item in fields if item != "" and names.means(_NAME, name)]
    labels = [item for item in found if isinstance(item, dict) and item == _flat(item) != {}]
    words = JOINT.join(dict.fromkeys(str(item) for item in found if type(item) in (str, int)))
    return _selector({"__name__": words, **labels[0]}) if labels else words


def _is_of_a_record(name: str, cell: Any) -> bool:
    return names.is_known(name) and not (isinstance(cell, str) and names.means(_NAME, name))


@lru_cache(maxsize=256)
def _is_time(text: str) -> bool:
    if re.fullmatch(r"[0-9]{9,19}(\.[0-9]+)?", text):
        return epoch_unit(float(text)) is not None
    return text[:1].isalnum() and any(map(str.isdigit, text)) and cells.kind(text) == "date"


def _is_plain_record(node: Any) -> bool:
    """True of nearly every record, which then needs no closer look."""
    if not isinstance(node, dict) or "doc_count" in node:
        return False
    return all(map(_is_cell, node.values())) and not _is_time(next(iter(node), ""))


def _has_number(items: list[Any]) -> bool:
    return any(cells.kind(str(item)) == "number" for item in items)


def _time_field(row: Record) -> str | None:
    named = next(filter(names.hints_at_time, row), None)
    return named or next((name for name, cell in row.items() if _is_time(str(cell))), None)


def _axis(node: Record) -> list[Any] | None:
    """A list of times, beside the series that share it."""
    lists = {k: v[0] for k, v in node.items() if isinstance(v, list) and v and _is_cell(v[0])}
    return None if (name := _time_field(lists)) is None else node[name]


def _series(node: Record, depth: int) -> list[Record] | None:
    """The rows of one series in the form of a known tool; None if it has no such form."""
    if isinstance(labels := node.get("metric"), dict) and node.keys() & {"values", "value"}:
        if "timestamps" in node:  # VictoriaMetrics
            return _keyed(_selector(labels), zip(node["timestamps"], node["values"], strict=True))
        if isinstance(node.get("value", []), list):  # Prometheus: a range, or an instant
            return _keyed(_selector(labels), node.get("values", [node.get("value")]))
    if "target" in node and "datapoints" in node:  # Graphite
        return _keyed(node["target"], (pair[::-1] for pair in node["datapoints"]))
    if "Timestamps" in node and "Values" in node:  # CloudWatch, newest first
        pairs = sorted(zip(node["Timestamps"], node["Values"], strict=True))
        return _keyed(node.get("Label") or node.get("Id", ""), pairs)
    if "Datapoints" in node:  # CloudWatch, in no order
        return sorted(map(_flat, node["Datapoints"]), key=lambda row: row["Timestamp"])
    if "schema" in node and isinstance(node.get("data"), dict):  # one of Grafana's frames
        fields, (times, *columns) = node["schema"]["fields"][1:], node["data"]["values"]
        keys = (_selector({"__name__": f["name"], **f.get("labels", {})}) for f in fields)
        series = (_keyed(k, zip(times, c, strict=True)) for k, c in zip(keys, columns, strict=True))
        return [row for rows in series for row in rows]
    if "doc_count" in node and "key" in node:
        return _bucket(node, depth)
    if isinstance(node.get("columns"), list):  # InfluxDB, and pandas' "split"
        key = {"key": _selector(node["tags"])} if "tags" in node else {}
        cells = node["values"] if "values" in node else node["data"]
        return [key | dict(zip(node["columns"], row, strict=True)) for row in cells]
    lists = {k: v for k, v in node.items() if isinstance(v, list) and all(map(_is_cell, v))}
    if len(lists) > 1 and any(map(names.hints_at_time, lists)):  # a list for each column
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if _is_time(next(iter(node), "")) and all(map(_is_cell, node.values())):
        return _timed(node.items())  # OpenTSDB, and pandas' "columns"
    return None


def _bucket(node: Record, depth: int) -> list[Record]:
    """One of Elasticsearch's: a stretch of time or a term, perhaps split by the other."""
    own = {"timestamp": node.get("key_as_string", node["key"])}
    if isinstance(node["key"], str):
        own = {"key": node["key"]}
    children = {name: child for name, child in node.items() if isinstance(child, dict)}
    for child in children.values():
        if "buckets" in child:
            return [own | row for row in _rows(child["buckets"], depth + 1)]
    figures = {name: child["value"] for name, child in children.items() if "value" in child}
    return [own | (figures or {"doc_count": node["doc_count"]})]


def _timed(pairs: Iterable[Any]) -> list[Record]:
    return [{"timestamp": time, "value": value} for time, value in pairs]


def _keyed(key: str, pairs: Iterable[Any]) -> list[Record]:
    return [{"timestamp": time, "key": key, "value": value} for time, value in pairs]


def _selector(labels: Record) -> str:
    """A series' name as Prometheus writes it."""
    pairs = ",".join(f'{name}="{labels[name]}"' for name in sorted(labels) if name != "__name__")
    name = str(labels.get("__name__", ""))
    return f"{name}{{{pairs}}}" if pairs or not name else name


def _flat(record: Record, path: str = "") -> Record:
    flat: Record = {}
    for name, item in record.items():
        if _is_cell(item):
            flat[path + name] = item
        elif isinstance(item, dict) and name not in ("attributes", "context") and len(path) < 200:
            flat |= _flat(item, f"{path}{name}.")
    return flat


def _is_cell(item: Any) -> bool:
    return not isinstance(item, (dict, list))
