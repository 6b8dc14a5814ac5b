"""What people look at: figures, and the self-contained pages of runs and studies."""
