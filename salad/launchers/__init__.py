"""Where jobs run: on local cores, Ray or SLURM. A job is one call that fills a folder."""
