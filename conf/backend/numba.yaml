# The compiled LSTM
_target_: salad.lstm.compiled.NumbaBackend
hidden: 10  # units in its one layer, at most 16
