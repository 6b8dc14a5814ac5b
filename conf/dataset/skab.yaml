# A run of the Skoltech Anomaly Benchmark: dataset.series=NAME. A study takes them all
_target_: salad.data.collections.load_member
collection: skab
series: null  # a name or a pattern, such as valve1/0
path: null  # your copy, a folder or zip; null searches the mirrors
period: null  # estimated from the leading rows
b: null  # follows the period
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
