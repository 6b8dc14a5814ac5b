"""``experiment=salad_plus_systems``: what each part of SALAD+ earns on whole systems."""
