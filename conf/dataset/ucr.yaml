# A series of the UCR anomaly archive: dataset.series=NAME. A study takes them all
_target_: salad.data.collections.load_member
collection: ucr
series: null  # a name or a pattern, such as '006_*'
path: null  # your copy, a folder or zip; null searches the mirrors
period: null  # estimated from the leading rows
b: null  # follows the period
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
