# Write the run folder only
