# Distance of a row of channels from its k-th nearest neighbour in a sliding window
_target_: baselines.rows.knn.Knn
neighbours: 20
window: 1000  # rows that are searched, and recent scores that set the threshold
refit_every: 250  # rows between two measurements of the channels' scales
training: 100  # rows before the first score; verdicts start after twice as many
contamination: 0.0027  # share of the recent scores above the threshold
