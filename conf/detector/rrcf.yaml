# Robust random cut forest: how much a shingle would displace a sample of earlier ones
_target_: baselines.learning.rrcf.Rrcf
trees: 30
sample_size: 256  # shingles in a tree
shingle: 4  # consecutive values that make one point
decay: 0.0001  # the share of its weight in the samples that a shingle loses at each step
sigmas: 3.0  # alarm this many deviations above the mean of the earlier scores
seed: ${seed}
