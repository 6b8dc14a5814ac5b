"""The project's own terms, explained at the end of each report that uses them."""

import re

#: By a pattern that finds the term: its name, and its meaning.
_TERMS = {
    r"\balerts?\b": (
        "alarm, alert",
        "An alarm is a detector's yes on one row. Alarms on neighbouring rows make one alert.",
    ),
    r"alert F|alert_f1": (
        "alert F",
        "An F-score from 0 to 1, of the labelled events that were found against the false alerts. "
        "A long false alert counts as several.",
    ),
    r"\bcalm\b": ("calm", "The number of rows without an alarm after which an episode is over."),
    r"\bcausal\b": ("causal", "The detector judges each point before it sees any later one."),
    r"\bcells?\b": (
        "cell",
        "One job of a study. As a rule that is one detector on one series, with one seed.",
    ),
    r"\bcontrols?\b": (
        "control",
        "The same measure for alarms or scores that know nothing of the anomalies, such as random "
        "or evenly spaced alarms. A figure says something only as far as it exceeds its controls.",
    ),
    r"given the prefix": (
        "given the prefix",
        "The detector trains on the first rows, as many as the benchmark says, and then streams.",
    ),
    r"left[ -]out": (
        "left out",
        "A left-out figure comes from weights or settings that were chosen without the series that "
        "it scores. It estimates what to expect on new data.",
    ),
    r"\boffline\b": ("offline", "The method sees the whole series before it judges any point."),
    r"paper F|paper_f1": (
        "paper F",
        "The SALAD paper's F-score. One alarm anywhere in an event earns all of its rows, so even "
        "random alarms score high.",
    ),
    r"\bsealed\b": (
        "sealed",
        "Series that are kept out of this project, so that nothing was fitted or chosen on them.",
    ),
    r"treated": (
        "treated, untreated",
        "With and without the alerts stage, `alerts=episodes`. That stage keeps one alarm for each "
        "episode, and lets a high score fade slowly. Every detector is scored in both ways.",
    ),
    r"\btuned\b": (
        "tuned",
        "A tuned figure was measured on series that also chose the detector's weights or settings. "
        "It is likely to be too high.",
    ),
    r"VUS-PR|vus_pr": (
        "VUS-PR",
        "A measure from 0 to 1 of how well the scores rank anomalous rows above ordinary ones. It "
        "needs no threshold, and gives partial credit near an event.",
    ),
}


def terms_in(text: str) -> list[tuple[str, str]]:
    """
    >>> [name for name, _ in terms_in("By untreated VUS-PR, the controller wins.")]
    ['treated, untreated', 'VUS-PR']
    """
    return [term for pattern, term in _TERMS.items() if re.search(pattern, text, re.IGNORECASE)]
