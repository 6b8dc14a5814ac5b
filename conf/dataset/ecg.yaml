# An electrocardiogram with one odd heartbeat (PhysioNet qtdb 0606); unlabelled
_target_: salad.data.ecg.load_ecg
period: 147  # the mean beat of this stretch
b: 147
tolerance: 3
folders: null  # mirrors to search; null is ../shared/data beside a checkout
