# One generated situation of experiment=behaviours: a kind of metric, an incident and a history
_target_: salad.data.generated.situations.load_situation
kind: traffic  # or gauge, sensor, errors, utilisation, availability, latency, sawtooth, growth, jobs
incident: outage  # or spike, surge, dip, holiday, shift, worsening, reversal, drift, freeze, noise, missed_job, none
history: shift  # what came before: clean, shift, huge_spike, gap, same, many or busy
seed: 0
