"""The rows in a JSON document: a list of records, or the answer of a monitoring tool."""

from collections.abc import Iterable
from typing import Any

from salad.core.errors import SaladError
from salad.read import column_names as names
from salad.read.wording import quoted

Record = dict[str, Any]
_DEEPEST = 12


def rows_of(document: Any) -> list[Record]:
    """A record on its own is one row. Where a document holds several series, ``key`` names them.

    >>> rows_of({"data": {"result": [{"metric": {"job": "shop"}, "values": [[60, "1.5"]]}]}})
    [{'timestamp': 60, 'key': '{job="shop"}', 'value': '1.5'}]
    """
    if isinstance(document, dict) and {"status", "errorType", "error"} <= document.keys():
        raise SaladError(f"it is the answer to a failed query: {quoted(document['error'])}")
    try:
        rows = _rows(document, 0)
    except (TypeError, ValueError, KeyError, AttributeError):  # like a tool's answer, but not one
        rows = []
    return rows or ([document] if isinstance(document, dict) else [])


def _rows(node: Any, depth: int) -> list[Record]:
    if depth > _DEEPEST or not isinstance(node, dict | list):
        return []
    if isinstance(node, list):
        return _listed(node, depth)
    if (rows := _series(node, depth)) is not None:
        return rows
    if any(
        names.is_known(name) and _is_cell(cell) for name, cell in node.items() if name != "Label"
    ):
        return []  # a record, whatever else it holds
    return max((_rows(child, depth + 1) for child in node.values()), key=len, default=[])


def _listed(items: list[Any], depth: int) -> list[Record]:
    if depth == 0 and all(map(_is_cell, items)):
        return [{"value": item} for item in items]
    if all(isinstance(item, list) and len(item) == 2 and _is_cell(item[0]) for item in items):
        return [{"timestamp": time, "value": value} for time, value in items]
    rows: list[Record] = []
    entity: Record = {}  # Home Assistant may name it in the first record only
    for item in items:
        if (
            isinstance(item, dict)
            and (found := _series(item, depth)) is not None
            or (found := _rows(item, depth + 1))
        ):
            rows += found
        elif isinstance(item, dict):
            entity = {"entity_id": item["entity_id"]} if "entity_id" in item else entity
            rows.append(entity | _flat(item.get("_source", item)))
    return rows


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
    return not isinstance(item, dict | list)
