# The detector's own alarms and scores, less the alarms that a rule below holds back
direction: null  # down keeps only the alarms on drops, and up only those on rises; null is both
min_change: null  # hold back alarms on smaller changes: a number, or a percentage such as 20%
mute: null  # spans with no alerts, such as [Sun 02:00-04:00, 2024-12-24/2024-12-26, rows 0-99]
