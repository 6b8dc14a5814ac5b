# A series of your folder or zip: dataset.path=FOLDER dataset.series=NAME. A study takes them all
defaults:
  - csv  # its keys apply to every table
  - _self_

_target_: salad.data.collections.load_member
series: null  # a file's path without its ending, or a pattern
