# CPU load of a database server (NAB), with two labelled points; from the RePAD paper
_target_: salad.data.nab.load_nab
series: realAWSCloudwatch/rds_cpu_utilization_e47b3b.csv
labels: points  # or windows
period: 288
b: 288  # one day
tolerance: 36
folders: null  # mirrors to search; null is ../shared/data beside a checkout
