"""Networks for :mod:`baselines.adapters.neural`. Each takes (batch, window, channels)."""
