# GrammarViz (offline): discords or rule density from a grammar of SAX words
_target_: baselines.patterns.grammarviz.GrammarViz
period: ${dataset.period}
window: null  # length of a subsequence; null is period + 1
paa_size: 4
alphabet_size: 4
method: rra  # or density, hotsax
discords: 5  # how many rra and hotsax report
numerosity_reduction: true  # a run of equal words counts once
min_deviation: 0.01  # flatter subsequences are not normalised; in units of the series' deviation
