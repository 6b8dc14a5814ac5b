# A machine of the Server Machine Dataset: dataset.series=NAME. A study takes them all
_target_: salad.data.collections.load_member
collection: smd
series: null  # a name or a pattern, such as machine-1-2
path: null  # your copy, a folder or zip; null searches the mirrors
period: null  # estimated from the leading rows
b: null  # follows the period
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
