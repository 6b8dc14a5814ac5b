"""The five papers' studies, side by side. Each tests its paper's claims against controls.

These alone in ``salad`` may import ``baselines``. Nothing imports them: experiments/ and
conf/commands.yaml name them.
"""
