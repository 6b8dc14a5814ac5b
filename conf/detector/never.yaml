# Control: never alarms
_target_: baselines.controls.Never
