"""The first design of SALAD+, from release 0.1.0. Its checkpoints continue with this code."""
