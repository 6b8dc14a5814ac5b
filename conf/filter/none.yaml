# No filter: every alarm stands
