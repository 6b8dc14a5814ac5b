"""The ATAD paper (Zhang et al., 2019): the experiments of its Section 4, and ``salad label``."""
