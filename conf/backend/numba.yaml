# The compiled LSTM
_target_: salad.lstm.compiled.NumbaBackend
