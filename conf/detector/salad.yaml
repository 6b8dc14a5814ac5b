# Modified SALAD: two small LSTMs, with Equations 1 and 4 replaced so that it alarms
# A 1 names the conversion stage (the paper's Figure 1), a 2 the detection stage (Figure 2).
_target_: salad.detectors.salad.Salad
b: ${dataset.b}  # values that M1 trains on
look_back: 3  # AARE values that M2 trains on
average1: b  # errors in Equation 1: a count, b, all since the start, or fading over about b
average2: 1  # errors in Equation 4
scaling1: training  # scale inputs by the range of the model's `training` data, or of the `window`
scaling2: window
centred: true  # that range maps to -1..1; false is 0..1
sigmas1: 3.0  # Equation 2: when M1 is retrained
sigmas2: 3.0  # Equation 5: when a point is anomalous
count_anomalies: true  # Equation 5 counts the anomalous points too; false is more sensitive
floor: 0.01  # a relative error divides by at least this share of the mean absolute value
epochs1: 100  # at most
epochs2: 50
learning_rate: 0.1
patience: 10  # early stopping: epochs in a row with no lower loss
backend: ${backend}
seed: ${seed}
