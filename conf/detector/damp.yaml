# DAMP: a subsequence's distance from its nearest earlier match, within a bounded memory
_target_: baselines.profile.damp.Damp
period: ${dataset.period}
length: null  # of a subsequence; null is the period, held from 16 to 256
memory: null  # values kept; null is 8192, or four periods if that is more
prune: false  # true stops a search once no discord is possible: faster, and ranks the rest roughly
