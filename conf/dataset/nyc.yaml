# New York taxi passengers per half hour, with the SALAD paper's twelve events
_target_: salad.data.nab.load_nab
series: realKnownCause/nyc_taxi.csv
labels: paper  # or NAB's: windows, points
period: 48
b: 288
tolerance: 6
folders: null  # mirrors to search; null is ../shared/data beside a checkout
