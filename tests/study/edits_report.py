"""Random valid edits of what the report holds."""

from holterui.report.choice import report_strips
from holterui.study.edits.report import SECTION_TITLES, ChooseSection, SetConclusion


def some_edit(results, rng):
    choice = rng.integers(3)
    if choice == 0:
        return ChooseSection(str(rng.choice(list(SECTION_TITLES))), bool(rng.integers(2)))
    if choice == 1:
        return SetConclusion(f"Sinus rhythm.\nReview in {rng.integers(1, 13)} months.")
    strips = report_strips(results)
    return strips[rng.integers(len(strips))].switched()
