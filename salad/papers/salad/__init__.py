"""The SALAD paper (Lee, Lin and Gran, 2021): its tables and claims, and an ablation."""
