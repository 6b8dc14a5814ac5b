# Residuals of an STL with robustness iterations, outside their box plot
defaults: [stl, _self_]
_target_: baselines.timeseries.stl.RobustStl
robust_iterations: 4
refit_every: null  # points between whole decompositions; null is window / 50, 1 is the paper's
