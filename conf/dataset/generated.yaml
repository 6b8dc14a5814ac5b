# Generated series of six families, each with four known anomalies: dataset.kind=...
_target_: salad.data.generated.families.load_generated
kind: traffic  # or trend, walk, counts, beats, machine
seed: 0
