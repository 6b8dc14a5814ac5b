"""Estimate the season of a series from a leading stretch of it."""


def window_for(period: int) -> int:
    """SALAD's b for a season: two periods, or one if that is long, and at least 32 points."""
    periods = 1 if period > 100 else max(2, -(-32 // period))
    return periods * period
