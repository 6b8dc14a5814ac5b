# RePAD: one small LSTM on the last few values, with a double check
_target_: salad.detectors.repad.RePad
b: 3  # look-back: the paper's, whatever the dataset
f: 1  # predict-forward: how many steps ahead each value is forecast
average: b  # errors in Equation 1: a count, b, all since the start, or fading over about b
scaling: window  # scale inputs by the range of the model's `training` data, or of the `window`
centred: true  # that range maps to -1..1; false is 0..1
sigmas: 3.0
floor: 0.01  # a relative error divides by at least this share of the mean absolute value
epochs: 50  # at most
learning_rate: 0.15
patience: 10  # early stopping: epochs in a row with no lower loss
backend: ${backend}
seed: ${seed}
