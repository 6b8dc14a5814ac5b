# The rise-fall filter: suppresses an alarm on a fall that only ends a rise
_target_: baselines.risefall.filter.RiseFall
period: ${dataset.period}  # one day
window: null  # points; null is the paper's 60, or a quarter of a shorter period, and at least 12
days: [1, 3, 7, 14]  # the reference days, counted back from today
votes: 2  # of today's own curve and one for each reference day
weights: null  # null is the paper's Table I; or a file from `salad fit-filter`
