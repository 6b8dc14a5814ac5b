"""ReRe (Lee, Lin and Gran, 2020): two RePADs that must agree.

Written from the paper's abstract and a description of one third-party implementation, not from
its full text. See docs/salad.md.
"""

from salad.core.detector import Verdict
from salad.detectors.repad import Finding, RePad


class ReRe(RePad):
    """Two judges share a model during warm-up; then each keeps its own model and errors.

    The first takes its threshold from all its AARE values. The second, more sensitive, takes it
    only from points that it found normal without retraining. An alarm needs both.

    The parameters are those of :class:`RePad`.
    """

    SELECTIVE = (False, True)

    def _decide(self, findings: list[Finding]) -> Verdict:
        # Both are past their thresholds exactly when the less alarmed one is.
        calmer = min(findings, key=lambda found: found.aare / found.threshold)
        return super()._decide([calmer])
