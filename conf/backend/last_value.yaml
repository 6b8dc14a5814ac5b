# Control: no network, the forecast repeats the last value
_target_: salad.lstm.backend.LastValueBackend
