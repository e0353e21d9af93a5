"""The words of a report's page one, read back from the report, as any release has laid it out."""

from collections.abc import Iterator

from holterui.report.document import Document, Paragraph, Table
from holterui.study.reporting.conclusion import Conclusion


def printed_warnings(report: Document) -> list[str]:
    return [line for each in _paragraphs(report) if each.style == "warning" for line in each.text.split("\n")]


def printed_findings(report: Document) -> list[tuple[str, bool]]:
    """Each row of the findings, and whether it is critical."""
    listing = next(each for each in report.sections[0].blocks if isinstance(each, Table))
    return [(": ".join(row.cells), row.style == "critical") for row in listing.rows]


def printed_conclusion(report: Document, is_written: bool) -> Conclusion | None:
    """None where it has neither a written one nor a draft, as before release 0.5."""
    text = next(each.text for each in _paragraphs(report) if each.style == "boxed")
    marks = {each.text.partition(":")[0] for each in _paragraphs(report) if each.style != "boxed"}
    if is_written:
        return Conclusion(text, "stale" if "Stale" in marks else "written")
    return Conclusion(text, "draft") if "Draft" in marks else None


def _paragraphs(report: Document) -> Iterator[Paragraph]:
    return (each for each in report.sections[0].blocks if isinstance(each, Paragraph))
