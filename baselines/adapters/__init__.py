"""Detectors of other libraries, each through one YAML file. The libraries are extras."""
