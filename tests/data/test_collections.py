import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.data.collections import open_collection, published
from tests.support import seasonal, write

TSB = "007_WEB_id_1_Sensor_tr_50_1st_100"
UCR = "004_UCR_Anomaly_DISTORTED2pump7_4_6_7"


def table(rows=200, anomaly=(100, 104), columns=("Data", "Label")):
    labels = [int(anomaly[0] <= row <= anomaly[1]) for row in range(rows)]
    return pd.DataFrame(dict(zip(columns, (seasonal(rows), labels), strict=True))).to_csv(
        index=False
    )


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def npy(values):
    np.save(content := io.BytesIO(), np.array(values))
    return content.getvalue()


def test_tsb_ad_files_are_found_by_their_base_name(tmp_path):
    files = {f"any/depth/{TSB}.csv": table(), f"__MACOSX/._{TSB}.csv": "junk", "notes.csv": "a"}
    (member,) = open_collection("tsb_ad", zipped(tmp_path / "a.zip", files))
    series = member.load()
    assert (member.name, member.source, member.group) == (TSB, "WEB", "WEB")
    assert (series.events.tolist(), series.train_rows, series.vus_buffer) == ([[100, 104]], 50, 24)
    np.testing.assert_array_equal(series.values, seasonal(200))


@given(
    st.lists(st.floats(-1e300, 1e300), min_size=7, max_size=11),
    st.sampled_from(["\n", "\r\n", "   "]),
)
def test_ucr_rows_count_from_one_on_any_number_of_lines(tmp_path_factory, values, separator):
    folder = tmp_path_factory.mktemp("ucr")
    (folder / f"{UCR}.txt").write_bytes(separator.join(map(repr, values)).encode())
    (member,) = open_collection("ucr", folder)
    series = member.load()
    assert (series.events.tolist(), series.train_rows, member.group) == ([[5, 6]], 4, "pump")
    assert series.values.tolist() == values


def test_an_aiops_kpi_is_its_two_parts_in_order(tmp_path):
    parts = {"train": ([1, 2], [0, 1], [0, 60]), "test": ([3, 4], [1, 0], [120, 180])}
    files = {
        f"kpi/{part}{kind}.npy": npy(array)
        for part, arrays in parts.items()
        for kind, array in zip(("", "_label", "_timestamp"), arrays, strict=True)
    }
    series = salad.load_dataset("aiops", path=zipped(tmp_path / "a.zip", files))
    assert (series.values.tolist(), series.events.tolist()) == ([1, 2, 3, 4], [[1, 2]])
    assert (series.name, series.step_seconds, series.tolerance) == ("kpi", 60, 3)


@pytest.mark.parametrize("packed", [False, True])
def test_a_users_tables_keep_their_folders_and_groups(tmp_path, packed):
    columns = ("value", "label")
    files = {
        "web/a10.csv": table(columns=columns),
        "web/a9.tsv": table(columns=columns, anomaly=(1, 0)).replace(",", "\t"),
        "db/c.csv": table(columns=columns),
        "GROUPS.csv": "name,group\nweb/a9,x\nweb/a10.csv,x\n",
        "README.txt": "words",
        "plot.png": "not a table",
    }
    for name, content in files.items():
        write(tmp_path / "mine" / name, content)
    archive = zipped(tmp_path / "mine.zip", {f"top/{name}": text for name, text in files.items()})
    found = open_collection(path=archive if packed else tmp_path / "mine", tolerance=7)
    listed = [(member.name, member.source, member.group) for member in found]
    assert listed == [("db/c", "db", "db/c"), ("web/a9", "web", "x"), ("web/a10", "web", "x")]
    assert [member.load().events.tolist() for member in found] == [[[100, 104]], [], [[100, 104]]]
    assert found.members[0].load().tolerance == 7 and "plot.png" in found.notes[0]


def test_links_are_followed_once_and_our_own_output_is_no_data(tmp_path):
    for name in ("far/a.csv", "mine/outputs/one/alerts.csv", "mine/outputs/one/run.json"):
        write(tmp_path / name, "1")
    (tmp_path / "mine/linked").symlink_to(tmp_path / "far")
    (tmp_path / "mine/circle").symlink_to(tmp_path / "mine")
    assert [member.name for member in open_collection(path=tmp_path / "mine")] == ["linked/a"]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        (f"{TSB}.csv", "", "not a table of Data and Label"),
        (f"{TSB}.csv", "Data,Label\n1,0\nx,0\n", "not a table of Data and Label"),
        (f"{TSB}.csv", "Data,Label\n1,0\n2,7\n", "number 2 is 7"),
        (f"{TSB}.csv", "Data,Label\n", "holds no values"),
        (f"{UCR}.txt", "1 2 3", "does not fit its name"),
        (f"{UCR}.txt", "1 2 3 4 5 6 seven", "only numbers"),
        ("kpi/train.npy", npy([{}]), "not an array of numbers"),
        ("kpi/train.npy", npy([1.0]), "train_label.npy: the zip has no such file"),
        ("mine.csv", "value,label\n", "a.zip/mine.csv"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_listed_and_says_why_when_read(tmp_path, name, content, reason):
    (member,) = open_collection(path=zipped(tmp_path / "a.zip", {name: content}))
    with pytest.raises(salad.SaladError, match=reason):
        member.load()


def test_what_holds_no_series_is_refused(tmp_path):
    whole = zipped(tmp_path / "a.zip", {f"{TSB}.csv": table(), f"{UCR}.txt": "1 " * 9})
    (tmp_path / "cut.zip").write_bytes(whole.read_bytes()[:200])
    (tmp_path / "empty").mkdir()
    for options, reason in [
        ({"path": tmp_path / "cut.zip"}, "neither a folder nor a whole zip"),
        ({"path": tmp_path / "absent"}, "cannot read"),
        ({"path": tmp_path / "empty"}, "holds no series"),
        ({"path": whole, "series": "zzz*"}, "matches 'zzz"),
        ({"path": whole, "period": 0}, "dataset.period"),
        ({"collection": "tsb_ad", "folders": []}, "thedatum.org"),
    ]:
        with pytest.raises(salad.SaladError, match=reason):
            open_collection(**options)
    with pytest.raises(salad.SaladError, match="offers 2"):
        salad.load_dataset("collection", path=whole)


def test_a_mirror_is_checked_where_pinned_and_read_whole(tmp_path):
    text = "TimeStamp,Value,Label\n" + "".join(f"2018-07-0{d} 14:00:00,{d},0\n" for d in "1223")
    for name in ("data-ingress-rate/ingress-01", "further/x"):
        write(tmp_path / f"ms-cloud/data/{name}.csv", text)
    pinned, further = open_collection("ms_cloud", folders=[str(tmp_path)])
    assert further.load().values.tolist() == [1, 2, 2, 3]
    with pytest.raises(salad.SaladError, match="wrong checksum"):
        pinned.load()


def test_the_public_files_are_as_their_publishers_describe(public):
    public("tsb-ad")
    facts, found = published.file_facts(), open_collection("tsb_ad", split="eva")
    assert found.size == 350 and published.vus_pr()[0].dropna().shape == (350, 40)
    for member in found.members[::12]:
        series = member.load()
        anomalous = (np.diff(series.events) + 1).sum()
        assert [len(series), anomalous, len(series.events)] == facts.loc[member.name].tolist()


def test_microsofts_rows_stay_as_in_the_file(public):
    folder = public("ms-cloud")
    for member in open_collection("ms_cloud", series="app1-0[1-4]"):
        expected, series = pd.read_csv(folder / f"data/{member.name}.csv"), member.load()
        np.testing.assert_allclose(series.values, expected["Value"])
        assert (np.diff(series.events) + 1).sum() == expected["Label"].sum()
