# Six generated weeks of recurrent demand with four known anomalies; needs no download
_target_: salad.data.generated.examples.load_demo
period: 48
b: 96
tolerance: 6
seed: 0  # of the noise
