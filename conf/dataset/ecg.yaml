# An electrocardiogram with one odd heartbeat (PhysioNet qtdb 0606); unlabelled
_target_: salad.data.ecg.load_ecg
beats: recorded  # or late: the odd beat after eleven normal ones, and labelled; cut: the same without it
period: 147  # the mean beat of this stretch
b: 147
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
