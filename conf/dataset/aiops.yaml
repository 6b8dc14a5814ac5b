# A KPI of the 2018 AIOps challenge: dataset.series=NAME. A study takes them all
_target_: salad.data.collections.load_member
collection: aiops
series: null  # a name or a pattern, such as '05f10d3a*'
path: null  # your copy, a folder or zip; null searches the mirrors
period: null  # estimated from the leading rows
b: null  # follows the period
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
