# A series of the TSB-AD-M benchmark: dataset.series=NAME. A study takes them all
_target_: salad.data.collections.load_member
collection: tsb_ad_m
series: null  # a name or a pattern, such as '002_*'
path: null  # your copy, a folder or zip; null searches the mirrors
split: all  # or the list eva or tuning
period: null  # estimated from the leading rows
b: null  # follows the period
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
