"""The experiments of Li et al. (2019), section 5.2."""

import harness

from .study_compromises import report_compromises
from .study_front import report_front, report_time
from .study_reserve import report_confidence, report_coverage, report_sources
from .study_stages import Stages


def study(lab: harness.Lab) -> None:
    # The paper's 100 generations of 100 take about a second, so only a quick run has fewer.
    stages = Stages(lab.load(), budget=lab.effort(quick=500, usual=10_000, full=10_000))
    if lab.part("front", "The front, by θ-DEA and exactly"):
        report_front(lab, stages)
    if lab.part("compromises", "Three best compromises"):
        report_compromises(lab, stages)
    if lab.part("sources", "Who holds the reserve"):
        report_sources(lab, stages)
    if lab.part("confidence", "Reserve and cost against confidence"):
        report_confidence(lab)
    if lab.part("coverage", "Does the reserve cover its confidence?"):
        report_coverage(lab)
    if lab.part("time", "The time of both stages"):
        report_time(lab, stages)
