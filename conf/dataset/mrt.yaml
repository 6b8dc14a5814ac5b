# Hourly passengers at a Taipei metro station over Chinese New Year (2019, not the paper's 2016)
_target_: salad.data.mrt.load_mrt
period: 21
b: 42
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
