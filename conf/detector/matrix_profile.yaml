# Matrix profile (offline): each subsequence's distance from its nearest match, as in TSB-AD
_target_: baselines.profile.matrix_profile.MatrixProfile
window: null  # length of a subsequence; null is TSB-AD's rule, the autocorrelation's highest peak
sigmas: 3.0  # alarm this many deviations above the mean score
