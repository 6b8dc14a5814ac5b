# A service of JumpStarter's Dataset2: dataset.series=NAME. A study takes them all
_target_: salad.data.collections.load_member
collection: jumpstarter
series: null  # a name or a pattern, such as service0
path: null  # your copy, a folder or zip; null searches the mirrors
period: null  # estimated from the leading rows
b: null  # follows the period
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
