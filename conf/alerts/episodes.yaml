# One alarm per episode, and a score that fades; SALAD+ has this built in
_target_: salad.alerts.with_episodes
calm: 3  # points without an alarm that end an episode; a long one needs half its length more
escalation: 3.0  # a change or score over this many times the episode's largest so far alarms again
half_life: 32.0  # points in which a raised score fades half way to the present one; 0 for no fading
direction: null  # down keeps only the alarms on drops, and up only those on rises; null is both
min_change: null  # hold back alarms on smaller changes: a number, or a percentage such as 20%
mute: null  # spans with no alerts, such as [Sun 02:00-04:00, 2024-12-24/2024-12-26, rows 0-99]
