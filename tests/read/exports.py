"""Made-up exports in the forms of real tools. Each holds VALUES at TIMES, or at DAYS."""

import json

import pandas as pd

TIMES = pd.date_range("2024-03-13", periods=48, freq="h", unit="us")
DAYS = pd.date_range("2024-03-13", periods=48, unit="us")
HOUR = pd.Timedelta(hours=1)
VALUES = [800.0 + 50 * (i * 7 % 12) for i in range(48)]
UTC = TIMES.tz_localize("UTC")


def lines(head, form, times=TIMES, tail=""):
    """``form`` is given a row's number, time and value."""
    rows = (form(i, t, v) for i, (t, v) in enumerate(zip(times, VALUES, strict=True)))
    return head + "".join(f"{row}\n" for row in rows) + tail


def scaled(value, small, large, size=1000):
    return f"{value:g}{small}" if value < size else f"{value / size!r}{large}"


def by_day(head, width=24, lead="", tail=""):
    days = (VALUES[at : at + width] for at in range(0, 48, width))
    rows = (
        f"{lead}{DAYS[n]:%d.%m.%Y},{','.join(map(str, day))}{tail}" for n, day in enumerate(days)
    )
    return "\n".join([",".join(head), *rows])


def records(time, value, **more):
    return [{time: t.isoformat(), value: v, **more} for t, v in zip(UTC, VALUES, strict=True)]


PAIRS = [[int(t.timestamp()), f"{v:g}"] for t, v in zip(UTC, VALUES, strict=True)]
HALF_HOURS = pd.date_range("2024-03-13", periods=48, freq="30min", unit="us")
GA = "# ----\n# Reports snapshot\n# ----\n#\n# Start date: 20240313\n# End date: 20240429\n"
GA4 = lines(GA + "Nth day,Users\n", lambda i, t, v: f"{i:04},{v:g}")
GA4_MORE = lines("\n# Start date: 20240313\nNth day,New users\n", lambda i, t, v: f"{i:04},{i % 5}")

#: name: the content, its times, and any options that it needs
EXPORTS = {
    "grafana, time": (
        lines('sep=,\n"Time","p95"\n', lambda i, t, v: f"{t},{scaled(v, ' ms', ' s')}"),
        TIMES,
    ),
    "grafana, bytes": (
        lines("Time,rss\n", lambda i, t, v: f"{t},{scaled(v, ' MiB', ' GiB', 1024)}"),
        TIMES,
    ),
    "grafana, short": (lines("Time,hits\n", lambda i, t, v: f"{t},{scaled(v, '', ' K')}"), TIMES),
    "grafana, rate": (
        lines("Time,a\n", lambda i, t, v: f"{t},{scaled(v, ' req/s', 'K req/s')}"),
        TIMES,
    ),
    "grafana, throughput": (
        lines("Time,a\n", lambda i, t, v: f"{t},{scaled(v, ' kB/s', ' MB/s')}"),
        TIMES,
    ),
    "grafana, own unit": (lines("Time,a\n", lambda i, t, v: f"{t},{v:g} visitors"), TIMES),
    "grafana, series to rows": (
        lines("Series;Time;Value\n", lambda i, t, v: f'"a";"{t}Z";{v}'),
        UTC,
    ),
    "grafana, frames": (
        json.dumps(
            {
                "results": {
                    "A": {
                        "frames": [
                            {
                                "schema": {
                                    "fields": [
                                        {"name": "Time"},
                                        {"name": "Value", "labels": {"job": "a"}},
                                    ]
                                },
                                "data": {"values": [[1000 * t for t, _ in PAIRS], VALUES]},
                            }
                        ]
                    }
                }
            }
        ),
        UTC,
    ),
    "prometheus": (
        json.dumps(
            {"status": "success", "data": {"result": [{"metric": {"a": "b"}, "values": PAIRS}]}}
        ),
        UTC,
    ),
    "graphite": (json.dumps([{"target": "a", "datapoints": [[int(v), t] for t, v in PAIRS]}]), UTC),
    "kibana": (
        lines(
            '"@timestamp per hour","Count"\n',
            lambda i, t, v: f'"{t:%b %d, %Y @ %X}.000","{v:,.0f}"',
        ),
        TIMES,
    ),
    "elasticsearch": (
        json.dumps(
            {
                "took": 3,
                "aggregations": {
                    "a": {"buckets": [{"key": 1000 * t, "doc_count": int(v)} for t, v in PAIRS]}
                },
            }
        ),
        UTC,
    ),
    "cloudwatch": (
        lines(
            "Id,m1\nStatusCode,Complete\nMessages,\nFull label,AWS/EC2 CPU\nLabel,CPU\n",
            lambda i, t, v: f"{t:%Y/%m/%d %X},{v}",
        ),
        TIMES,
    ),
    "cloudwatch, data": (
        json.dumps(
            {
                "MetricDataResults": [
                    {
                        "Id": "m1",
                        "Label": "CPU",
                        "Timestamps": [*map(str, UTC[::-1])],
                        "Values": VALUES[::-1],
                    }
                ],
                "Messages": [],
            }
        ),
        UTC,
    ),
    "cloudwatch, statistics": (
        json.dumps({"Label": "CPU", "Datapoints": records("Timestamp", "Sum", Unit="Count")[::-1]}),
        UTC,
    ),
    "influx": (
        lines(
            "#group,false,false,true,true,false,false,true\n#default,_result,,,,,,\n"
            ",result,table,_start,_stop,_time,_value,_field\n",
            lambda i, t, v: f",,0,{UTC[0]},{UTC[-1]},{t:%Y-%m-%dT%XZ},{v},load",
        ),
        UTC,
    ),
    "influx, json": (
        json.dumps({"results": [{"series": [{"columns": ["time", "mean"], "values": PAIRS}]}]}),
        UTC,
    ),
    "victoria": (
        json.dumps({"metric": {"a": "b"}, "values": VALUES, "timestamps": [t for t, _ in PAIRS]}),
        UTC,
    ),
    "home assistant": (
        lines(
            "entity_id,state,last_changed\n", lambda i, t, v: f"sensor.a,{v},{t:%Y-%m-%dT%X}.000Z"
        ),
        UTC,
    ),
    "home assistant, api": (
        json.dumps([records("last_changed", "state", entity_id="sensor.a", attributes={"n": 1})]),
        UTC,
    ),
    "home assistant, energy": (
        f"entity_id,type,unit,{','.join(map(str, UTC))}\nsensor.a,grid,kWh,{str(VALUES)[1:-1]}\n",
        UTC,
    ),
    "fred, api": (
        json.dumps(
            {"count": 48, "observations": records("date", "value", realtime_start="2025-01-01")}
        ),
        UTC,
    ),
    "a list for each column": (
        json.dumps({"hourly": {"time": [*map(str, TIMES)], "a": VALUES}}),
        TIMES,
    ),
    "json lines": ("\n".join(map(json.dumps, records("timestamp", "value"))), UTC),
    "analytics, total": (
        lines(
            "# --\n\nDay Index,Users\n",
            lambda i, t, v: f'{t:%m/%d/%Y},"{v:,.0f}"',
            DAYS,
            ',"51,600"\n',
        ),
        DAYS,
    ),
    "analytics, total first": (
        lines(GA + "Date,Users\n,51600,Grand total\n", lambda i, t, v: f"{t:%Y%m%d},{v:g}", DAYS),
        DAYS,
    ),
    "analytics, hours": (
        lines("Date + hour (YYYYMMDDHH),Users\n", lambda i, t, v: f"{t:%Y%m%d%H},{v}"),
        TIMES,
    ),
    "analytics, durations": (
        lines(
            "Day Index,Duration\n",
            lambda i, t, v: f"{t:%F},00:{v // 60:02.0f}:{v % 60:02.0f}",
            DAYS,
        ),
        DAYS,
    ),
    "analytics, first table": (GA4 + GA4_MORE, DAYS, {"table": 1}),
    "analytics, second table": (GA4_MORE + "\n" + GA4, DAYS, {"table": 2}),
    "compact dates": (lines("", lambda i, t, v: f"{t:%Y%m%d},{v:g}", DAYS), DAYS),
    "span": (lines("Period,kWh\n", lambda i, t, v: f"{t} to {t + HOUR},{v}"), TIMES),
    "span with a dash": (
        lines(
            "MTU;Load\n", lambda i, t, v: f"{t:%d.%m.%Y %R} - {t + HOUR:%d.%m.%Y %R} (CET);{v:g}"
        ),
        TIMES,
    ),
    "span of clocks": (
        lines("Period,kWh\n", lambda i, t, v: f"{t:%F %R}-{t + HOUR:%R},{v}"),
        TIMES,
    ),
    "span beside a date": (
        lines("Date,Time,kWh\n", lambda i, t, v: f"{t:%F},{t:%R}-{t + HOUR:%R},{v}"),
        TIMES,
    ),
    "iso interval": (lines("when,kWh\n", lambda i, t, v: f"{t:%FT%RZ}/{t + HOUR:%FT%RZ},{v}"), UTC),
    "start and end": (
        lines("Consumption (kWh), Start, End\n", lambda i, t, v: f"{v}, {t}, {t + HOUR}"),
        TIMES,
    ),
    "green button": (
        lines(
            "Name,J DOE\nAddress,Elm St\nAccount Number,1234567\nService,Service 1\n\n"
            "TYPE,DATE,START TIME,END TIME,USAGE,UNITS,NOTES\n",
            lambda i, t, v: f"Electric usage,{t:%F},{t:%R},{t:%H}:59,{v},kWh,",
        ),
        TIMES,
    ),
    "hours from 1": (
        lines("Date,HE,MW\n", lambda i, t, v: f"{t:%F},{t.hour + 1},{v:g}"),
        TIMES + HOUR,
    ),
    "hours by name": (
        lines("Date,Hour,MW\n", lambda i, t, v: f"{t:%F},HE{t.hour + 1:02},{v}"),
        TIMES + HOUR,
    ),
    "hours from 0": (lines("Date,Hour,MW\n", lambda i, t, v: f"{t:%Y%m%d},{t.hour},{v:g}"), TIMES),
    "hours to 24:00": (
        lines("Date,Hour Ending,MW\n", lambda i, t, v: f"{t:%F},{t.hour + 1:02}:00,{v}"),
        TIMES + HOUR,
    ),
    "half hours": (
        lines("Date,Settlement Period,MW\n", lambda i, t, v: f"2024-03-13,{i + 1},{v}"),
        HALF_HOURS,
    ),
    "parts of a date": (
        lines("Year,Month,Day,Hour,a\n", lambda i, t, v: f"{t:%Y,%m,%d,%H},{v}"),
        TIMES,
    ),
    "a day a row": (by_day(["Day", *(f"{h:02}:00-{h + 1:02}:00" for h in range(24))]), TIMES),
    "a day a row, numbered": (by_day(["Day", *map(str, range(1, 25))]), TIMES + HOUR),
    "a day a row, 25 hours": (
        by_day(["Day", *(f"H{h}" for h in range(1, 26))], tail=","),
        TIMES + HOUR,
    ),
    "a day a row, with more": (
        by_day(["Meter", "Day", *HALF_HOURS.strftime("%R"), "Total"], 48, "m1,", ",51600"),
        HALF_HOURS,
    ),
    "campbell": (
        lines(
            '"TOA5","Meadow","CR1000","1","Std.1","CPU:a.CR1","1","Hourly"\n'
            '"TIMESTAMP","RECORD","AirT"\n"TS","RN","Deg C"\n"","","Avg"\n',
            lambda i, t, v: f'"{t}",{i + 70},{v}',
        ),
        TIMES,
    ),
    "hobo": (
        lines(
            '"Plot Title: a"\n"#","Date Time, GMT-07:00","Temp, °F (LGR S/N: 1)","Stopped"\n',
            lambda i, t, v: f"{i + 1},{t:%m/%d/%Y %I:%M:%S %p},{v}{',Logged' * (i == 0)}",
        ),
        TIMES,
    ),
    "joined, with a comment": (
        lines(
            "time,a\n",
            lambda i, t, v: f"{t},{v}" + "\n\n# again\ntime,a" * (i == 9),
            tail="Total,9\n",
        ),
        TIMES,
    ),
}
