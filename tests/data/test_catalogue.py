import hashlib
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

import salad
from salad.data import catalogue, nab
from tests.support import write

CONTENT = b"timestamp,value\n" + b"2024-01-01,1\n" * 500


@pytest.fixture
def server(tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(http.body)

    http = HTTPServer(("127.0.0.1", 0), Handler)
    http.body = CONTENT
    url, digest = f"http://127.0.0.1:{http.server_port}", hashlib.sha256(CONTENT).hexdigest()
    http.entry = {"folder": "set", "url": url, "files": {"a.csv": digest}}
    monkeypatch.setenv("SALAD_OFFLINE", "0")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("SALAD_CACHE_DIR", str(tmp_path / "cache"))
    threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
    yield http
    http.shutdown()
    http.server_close()


def test_a_download_is_cached(server, monkeypatch):
    first = catalogue.fetch(server.entry, "a.csv", [])
    monkeypatch.setenv("SALAD_OFFLINE", "1")
    assert catalogue.fetch(server.entry, "a.csv", []) == first
    assert first.read_bytes() == CONTENT


@pytest.mark.parametrize("body", [CONTENT[:100], CONTENT.replace(b"1", b"2")], ids=["cut", "wrong"])
def test_a_bad_download_is_never_kept(server, tmp_path, body):
    server.body = body
    with pytest.raises(salad.SaladError, match="download"):
        catalogue.fetch(server.entry, "a.csv", [])
    assert not [file for file in tmp_path.rglob("*") if file.is_file()]


def test_a_corrupt_mirror_is_passed_over_and_left_alone(server, tmp_path):
    bad = write(tmp_path / "mirror/set/a.csv", "rubbish")
    assert (
        catalogue.fetch(server.entry, "a.csv", [str(tmp_path / "mirror")]).read_bytes() == CONTENT
    )
    assert bad.read_text() == "rubbish"


def test_the_error_names_the_file_its_url_and_its_place(tmp_path, monkeypatch):
    monkeypatch.setenv("SALAD_DATA_DIR", str(tmp_path))
    with pytest.raises(salad.SaladError) as error:
        salad.load_dataset("nyc", folders=[])
    assert "https://raw.githubusercontent.com/numenta/NAB/" in str(error.value)
    assert f"put it at {tmp_path}/nab/data/realKnownCause/nyc_taxi.csv" in str(error.value)


def test_the_papers_series_have_their_known_shapes(public):
    public("nab", "taipei-mrt")
    nyc, mrt, cpu, mtsf = map(salad.load_dataset, ["nyc", "mrt", "cpu", "mtsf"])
    assert [len(s) for s in (nyc, mrt, cpu, mtsf)] == [10320, 609, 4032, 22695]
    assert [len(s.events) for s in (nyc, mrt, cpu, mtsf)] == [12, 1, 2, 4]
    assert (nyc.events[:, 1] - nyc.events[:, 0] + 1).sum() == 14 * 48 and len(nyc.windows) == 5
    assert (mrt.values.sum(), (mrt.values == 0).sum()) == (607183, 28)
    assert mrt.events.tolist() == [[147, 335]] and mrt.timestamps.is_monotonic_increasing
    assert not mtsf.timestamps.is_monotonic_increasing  # file order keeps its repeated hour


def test_a_nab_series_goes_by_any_form_of_its_name(public):
    public("nab")
    names = ["speed_7578", "speed_7578.csv", "realTraffic/speed_7578.csv"]
    loaded = [salad.load_dataset("nab", series=name) for name in names]
    assert len({series.checksum for series in loaded}) == 1
    assert (loaded[0].period, loaded[0].tolerance, len(nab.series_names())) == (288, 36, 58)


def test_yahoo_files_in_both_layouts(tmp_path):
    write(tmp_path / "A1Benchmark/real_1.csv", "timestamp,value,is_anomaly\n1,5,0\n2,9,1\n3,8,1\n")
    write(
        tmp_path / "A3Benchmark/A3Benchmark-TS1.csv",
        "timestamps,value,anomaly,changepoint,trend\n1416722400,2.5,1,0,1\n1416726000,3,0,0,2\n",
    )
    real = salad.load_dataset("yahoo", path=tmp_path, series="real_1")
    assert (real.values.tolist(), real.events.tolist(), real.timestamps) == (
        [5, 9, 8],
        [[1, 2]],
        None,
    )
    made = salad.load_dataset("yahoo", path=tmp_path, series="A3Benchmark-TS1")
    assert made.timestamps[1] == pd.Timestamp("2014-11-23 07:00") and made.events.tolist() == [
        [0, 0]
    ]
    with pytest.raises(salad.SaladError, match="licence"):
        salad.load_dataset("yahoo")


def test_a_collection_is_downloaded_only_where_no_mirror_has_it(server, tmp_path):
    entry, cached = server.entry | {"title": "a set"}, tmp_path / "cache/data/set"
    write(tmp_path / "mirror/set/other.csv", "1")
    assert next(catalogue.mirrored(entry, [str(tmp_path / "mirror")])) == [tmp_path / "mirror/set"]
    assert not cached.exists()
    assert next(catalogue.mirrored(entry, [])) == [cached]
    assert (cached / "a.csv").read_bytes() == CONTENT


def test_an_archive_without_a_checksum_must_be_a_whole_zip(server, tmp_path):
    entry = {"title": "a set", "folder": "set", "archive": f"{server.entry['url']}/all.zip"}
    assert next(catalogue.mirrored(entry, []))[1:] == []
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", "1")
    server.body = (tmp_path / "all.zip").read_bytes().rjust(len(CONTENT))
    assert next(catalogue.mirrored(entry, []))[1:] == [tmp_path / "cache/data/set/all.zip"]
