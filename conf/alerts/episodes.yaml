# One alarm per episode, and a score that fades; SALAD+ has this built in
_target_: salad.alerts.with_episodes
calm: 3  # points without an alarm that end an episode; a long one needs half its length more
escalation: 3.0  # a score this many times the episode's highest so far alarms again
half_life: 32.0  # points in which a raised score fades half way to the present one; 0 for no fading
