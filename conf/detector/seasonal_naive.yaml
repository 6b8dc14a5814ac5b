# Control: compares each value with the one a period before
_target_: baselines.controls.SeasonalNaive
period: ${dataset.period}
sigmas: 3.0
