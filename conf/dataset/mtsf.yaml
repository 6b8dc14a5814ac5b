# Temperature of a failing machine (NAB), with four labelled points; from the RePAD paper
_target_: salad.data.nab.load_nab
series: realKnownCause/machine_temperature_system_failure.csv
labels: points  # or windows
period: 288
b: 288  # one day
tolerance: 36
folders: null  # mirrors to search; null is ../shared/data beside a checkout
