"""The last study's main figures beside this one's."""

from collections.abc import Iterator

from holterui.model.clock import Clock
from holterui.model.wording import UNKNOWN
from holterui.report.document import Block, Paragraph
from holterui.report.sections.common import note, table
from holterui.study.graph import Results
from holterui.study.reporting.figures import main_figures
from holterui.study.reporting.previous import Previous
from holterui.study.stages.timeline import clock


def date_text(start: Clock) -> str:
    return str(start.start_date or "date not known")


def previous_blocks(results: Results, previous: Previous) -> Iterator[Block]:
    name, own = "last study" if previous.is_earlier else "other study", main_figures(results)
    caveats = {
        f"The {name} is not signed, so its figures are unreviewed.": not previous.is_signed,
        "The two studies share no patient ID: check that they are of one patient.": not previous.is_same_id,
        "The other study is not known to be the earlier one.": not previous.is_earlier,
        f"The {name} was signed with another release of holterui. Its figures were worked out again, and may "
        "differ from its signed report.": previous.is_signed_by_another_release,
    }
    if any(caveats.values()):
        yield Paragraph(" ".join(text for text, is_so in caveats.items() if is_so), "warning")
    titles = [f"{name.capitalize()}, {date_text(previous.start)}", f"This study, {date_text(results[clock])}"]
    # The longer list has the order.
    names = dict.fromkeys(
        each for one in sorted((own, previous.figures), key=len, reverse=True) for each in one
    )
    rows = ((each, previous.figures.get(each, UNKNOWN), own.get(each, UNKNOWN)) for each in names)
    yield table(["", *titles], rows)
    if signed := previous.conclusion:
        mark = f" ({signed.state})" * (signed.state != "written")
        yield Paragraph(f"Its conclusion{mark} was: {' '.join(signed.text.split())}")
    yield note(f"The {name} is {previous.file}. Counts are of each study's own length and criteria.")
