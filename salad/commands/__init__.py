"""The small sub-commands of `salad`."""
