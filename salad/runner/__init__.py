"""Takes the run or sweep of a command line through the stages, and says how it went."""
