"""ATAD (Zhang et al., 2019): transfer from labelled series, then ask for a few labels."""
