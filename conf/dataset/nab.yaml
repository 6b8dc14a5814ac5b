# Any of NAB's 58 series: dataset.series=NAME
_target_: salad.data.nab.load_nab
series: null  # such as ec2_cpu_utilization_5f5533
labels: windows  # or points
period: null  # one day
b: null  # follows the period
tolerance: null  # three hours
folders: null  # mirrors to search; null is ../shared/data beside a checkout
