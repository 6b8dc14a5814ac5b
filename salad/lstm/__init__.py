"""The small LSTM of the SALAD family: one interface, a compiled and a Lightning backend."""
