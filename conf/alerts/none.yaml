# The detector's own alarms and scores
