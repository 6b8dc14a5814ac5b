"""The study of SALAD+: its targets, an ablation, and how well it generalises."""
