# SALAD+ (ours) on whole systems: networks that saw none of their sources, and an ablation
_target_: salad.studies.plus.systems.study.PlusSystemsStudy
title: SALAD+ on whole systems
datasets: [{name: tsb_ad_m, split: eva}, smd, asd, jumpstarter, skab]
left_out: [MSL, SMAP, SMD, MITDB, LTDB, SVDB]  # sources whose single channels are in TSB-AD-U
parts: [lone, few, many, relation, habits, novelty, youth, context]  # each is switched off in turn
thresholds: [1.05, 1.1, 1.2, 1.5]  # beside the default of 1
fit_seeds: 3
draws: 2  # of each generated situation, for each seed
series: "*"  # only public series whose names match take part in the fit
generated: 320  # generated series in the fit, as in experiment=salad_plus
steps: 720
notes:
  - >-
    SALAD+ judges each channel with two small networks, and then pools the channels. The bundled
    networks saw single channels of some of these files, so this study fits them again without those
    sources. The pooling has no fitted weights, but its settings were chosen with all of these open
    series in sight. So these figures are still somewhat optimistic, above all those of alerts.
    The generated systems have fresh seeds.
  - >-
    The data and labels are their authors', as the `tsb_ad_m` and `systems` studies credit them.
    Those studies also have the baselines and the controls.
