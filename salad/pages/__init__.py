"""Self-contained HTML pages: of a run, of runs compared, and the parts of a study's report."""
