"""Other programs' results on the public data. Whoever has that data can run these checks."""

import zlib

import numpy as np
import pytest

import salad
from baselines.statistics.adjbox import AdjustedBoxplotRule
from baselines.statistics.huber import huber_estimate
from baselines.statistics.medcouple import medcouple
from baselines.statistics.tau import tau_estimate
from salad.data.nab import load_nab, series_names
from salad.evaluation import nab
from salad.evaluation.vus import vus

# Twitter's AnomalyDetection for R: how many rows it flags, and the CRC-32 of their printed list.
SHESD = [
    ("elb_request_count_8c0756", "adv", 288, "both", 63, 923359608),
    ("elb_request_count_8c0756", "adv", 288, "pos", 71, 3456656606),
    ("rds_cpu_utilization_e47b3b", "adt", 1440, "both", 0, 223132457),
    ("rds_cpu_utilization_e47b3b", "adt", 1440, "pos", 1, 3144044444),
    ("rds_cpu_utilization_e47b3b", "adv", 1440, "both", 0, 223132457),
    ("rds_cpu_utilization_e47b3b", "adv", 1440, "pos", 1, 3144044444),
    ("ambient_temperature_system_failure", "adv", 24, "both", 0, 223132457),
    ("ambient_temperature_system_failure", "adv", 24, "pos", 0, 223132457),
    ("machine_temperature_system_failure", "adv", 1440, "both", 453, 614392233),
    ("machine_temperature_system_failure", "adv", 1440, "pos", 0, 223132457),
    ("nyc_taxi", "adt", 1440, "both", 206, 2344475391),
    ("nyc_taxi", "adt", 1440, "pos", 206, 3415192413),
    ("nyc_taxi", "adv", 48, "both", 206, 871944941),
    ("nyc_taxi", "adv", 48, "pos", 206, 1698084259),
]
# R's robustbase 0.95 and MASS on the first 500 values: the tau location and scale, Huber's
# location, the MAD, the medcouple, and the adjusted box plot's fences.
ROBUST = """
nyc_taxi
    15156.437 6833.6262 14080.589 5871.096 -0.27601859 -26843.39 23576.648
machine_temperature_system_failure
    83.836864 5.281001 83.484946 4.7407081 0.022678731 71.332639 97.705778
exchange-4_cpc_results
    0.06099872 0.019011221 0.061605897 0.019865624 -0.0086502836 0.0057528811 0.11314008
Twitter_volume_GOOG
    19.270341 12.118172 21.516964 11.8608 0.22580645 2.6658634 80.204156
"""
# The rows on which NAB's published run of contextOSE passes its standard threshold.
CONTEXT_OSE = """
art_daily_perfect_square_wave:684 art_daily_small_noise:504,2493 art_daily_flatmiddle:2801,3156
art_daily_jumpsdown:2520,2988 art_daily_jumpsup:2988 art_daily_nojump:504,792,1343
art_increase_spike_density:2005 art_load_balancer_spikes:180,476,750,1446,2290,2883
ec2_cpu_utilization_24ae8d:151,3547,3777 ec2_cpu_utilization_53ea38:446,735,1018,1148,1307,1520,2750
ec2_cpu_utilization_5f5533:158,432,1270,2970 ec2_cpu_utilization_77c1ca:373,2121,2480
ec2_cpu_utilization_825cc2:177,861,1640,1768,1897 ec2_cpu_utilization_ac20cd:395,592,3575
ec2_cpu_utilization_c6585a:152,731,3610 ec2_cpu_utilization_fe7f93:367,760,1255,2130,3921
ec2_disk_write_bytes_1ef3de:573,2635,3250,3728,4502 ec2_disk_write_bytes_c0d644:1861,2094,2294,2633
ec2_network_in_257a54:1640 ec2_network_in_5abac7:573,1778,2592,3209,4112
elb_request_count_8c0756:785,3682 grok_asg_anomaly:224,830,1513,2132,3753
iio_us-east-1_i-a2eb1cd9_NetworkIn:202 rds_cpu_utilization_cc0c53:3080,3579
rds_cpu_utilization_e47b3b:946,2585,2845 exchange-2_cpc_results:130,224,299,1037
exchange-2_cpm_results:974,1275 exchange-3_cpc_results:296,439,976,1121 exchange-3_cpm_results:1121
exchange-4_cpc_results:367,1276,1565 exchange-4_cpm_results:240,367,1276,1401
ambient_temperature_system_failure:781,1820,3697
cpu_utilization_asg_misconfiguration:240,816,995,1211,1583,2664,2831,9158,17615
ec2_request_latency_system_failure:2081,3394,4024
machine_temperature_system_failure:164,329,519,2374,3904 nyc_taxi:372,5954,8833
rogue_agent_key_hold:75,152,245,432,1325,1569 rogue_agent_key_updown:593,1148,5146
TravelTime_387:269,428,989,1539,2039,2132 TravelTime_451:287,546 occupancy_6005:261,1764,2274
occupancy_t4013:140,2147,2397 speed_6005:232,915,2386 speed_7578:97,276,317,624,673,748,916,958
speed_t4013:136,304,2144,2351 Twitter_volume_AAPL:1433,4958,9171
Twitter_volume_AMZN:720,1993,3159,3735 Twitter_volume_CRM:3137,6065,8032
Twitter_volume_CVS:1640,1995,7980,13526 Twitter_volume_FB:5009,10321
Twitter_volume_GOOG:254,1641,4302,4545,9763
Twitter_volume_IBM:1059,4809,5125,5434,7209,15244,15462,15734 Twitter_volume_KO:617,11832,13454
Twitter_volume_PFE:357,1010,1594,4299,11544 Twitter_volume_UPS:1185,1600,1939,2247,3304,7447
"""


@pytest.mark.parametrize(("name", "method", "period", "direction", "count", "checksum"), SHESD)
def test_s_h_esd_flags_the_rows_of_r(public, name, method, period, direction, count, checksum):
    public("nab")
    series, given = load_nab(name), {"period": period} if method == "adv" else {}
    detector = salad.load_detector(method, direction=direction, **given)
    rows = np.flatnonzero(detector.detect(series.values, series.step_seconds).alarms).tolist()
    assert (len(rows), zlib.crc32(str(rows).encode())) == (count, checksum)


def test_the_robust_estimates_are_those_of_r(public):
    public("nab")
    for name, *expected in np.reshape(ROBUST.split(), (4, 8)).tolist():
        ordered = np.sort(load_nab(name).values[:500])
        low, _, high = AdjustedBoxplotRule(500, 1.5, 1).fences(ordered)
        ours = [*tau_estimate(ordered), *huber_estimate(ordered), medcouple(ordered), low, high]
        np.testing.assert_allclose(ours, np.array(expected, float), rtol=1e-6, err_msg=name)


def test_a_published_run_gets_nabs_published_score(public):
    public("nab")
    rows, alarms, windows = dict(item.split(":") for item in CONTEXT_OSE.split()), [], []
    for name in series_names():
        series, flagged = load_nab(name), rows.get(name.split("/")[1].removesuffix(".csv"), "")
        alarms.append(np.isin(np.arange(len(series)), np.fromstring(flagged, int, sep=",")))
        windows.append(series.windows)
    assert nab.corpus_score(alarms, windows, "standard") == pytest.approx(69.8996, abs=0.001)


@pytest.mark.parametrize(
    ("name", "roc", "pr"),
    [
        ("nyc_taxi", 0.60683, 0.157875),
        ("rds_cpu_utilization_e47b3b", 0.575498, 0.121631),
        ("ambient_temperature_system_failure", 0.801714, 0.316224),
    ],
)
def test_vus_is_that_of_tsb_ad(public, name, roc, pr):
    public("nab")
    series = load_nab(name)
    scores = np.abs(series.values - np.median(series.values))
    assert vus(scores, series.windows, 100) == pytest.approx((roc, pr), abs=1e-5)
