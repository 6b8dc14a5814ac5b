"""The runtime-efficacy survey: accuracy against latency, and behaviour under change."""
