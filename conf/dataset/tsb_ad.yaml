# A series of the TSB-AD-U benchmark: dataset.series=NAME. A study takes them all
_target_: salad.data.collections.load_member
collection: tsb_ad
series: null  # a name or a pattern, such as '001_*'
path: null  # your copy, a folder or zip; null searches the mirrors
split: all  # or the list eva or tuning
period: null  # estimated from the leading rows
b: null  # follows the period
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
