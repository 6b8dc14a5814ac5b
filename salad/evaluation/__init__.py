"""Metrics: pure functions of alarms, scores and events."""
