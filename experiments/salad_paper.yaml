# The SALAD paper's Tables IV to VII and Figures 3 to 10, over ten seeds
_target_: salad.papers.salad.study.SaladPaper
title: The SALAD paper, reproduced
datasets: [nyc, mrt]
detectors: [salad, salad_printed, repad, rere, grammarviz, adt, adv, salad_plus, seasonal_naive, random]
seeds: 10
timed: true
notes:
  - >-
    `salad_printed` is the paper's algorithm to the letter; `salad` is a modified SALAD: it
    replaces Equations 1 and 4, which the paper states, and was chosen on NYC's labels. `rere` was
    built from an abstract and one third-party description, not from its paper. `seasonal_naive`
    and `random` are controls. `salad_plus` is ours, not the paper's. It was fitted on these series,
    so it takes no part in the claims; its own study estimates it with them left out.
  - >-
    The paper names NYC's twelve events but not their hours, so our whole-day spans are
    model-labelled. Its MRT series of 2016 is not public: ours has the same station, length and
    nine-day holiday in 2019, model-labelled from the calendar.
paper:
  nyc:
    salad: &nyc {paper_precision: 0.978, paper_recall: 0.957, paper_f1: 0.967, latency_mean_us: 2072000, latency_std_us: 4145000}
    salad_printed: *nyc
    repad: {paper_precision: 0.973, paper_recall: 0.739, paper_f1: 0.840, latency_mean_us: 21000, latency_std_us: 25000}
    rere: {paper_precision: 0.976, paper_recall: 0.727, paper_f1: 0.833, latency_mean_us: 41000, latency_std_us: 47000}
    grammarviz: {paper_precision: 0.548, paper_recall: 0.222, paper_f1: 0.316}
    adt: {paper_precision: 0.897, paper_recall: 0.826, paper_f1: 0.860}
    adv: {paper_precision: 0.911, paper_recall: 0.870, paper_f1: 0.890}
  mrt:
    salad: &mrt {paper_precision: 1.0, paper_recall: 1.0, paper_f1: 1.0, latency_mean_us: 109000, latency_std_us: 174000}
    salad_printed: *mrt
    repad: {paper_precision: 0.913, paper_recall: 1.0, paper_f1: 0.955, latency_mean_us: 31000, latency_std_us: 64000}
    rere: {paper_precision: 0.913, paper_recall: 1.0, paper_f1: 0.955, latency_mean_us: 65000, latency_std_us: 100000}
    grammarviz: {paper_precision: 0.762, paper_recall: 1.0, paper_f1: 0.865}
    adv: {paper_precision: 0.979, paper_recall: 1.0, paper_f1: 0.989}
