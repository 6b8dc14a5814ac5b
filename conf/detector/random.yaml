# Control: alarms at random, whatever the values
_target_: baselines.controls.Random
rate: 0.01  # share of points that alarm
seed: ${seed}
