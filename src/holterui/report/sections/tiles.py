"""The headline figures of page one."""

from collections.abc import Iterator

from holterui.model.labels import Label
from holterui.model.wording import UNKNOWN, counted, number_text, percent_text
from holterui.report.document import Tile, Tiles
from holterui.study.graph import Results
from holterui.study.stages.beats import af, af_burden_pct, beat_total, label_counts
from holterui.study.stages.events import events, rate
from holterui.study.stages.ph import ph_scores
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import has_ph, stamp


def headline_tiles(results: Results) -> Tiles:
    ph = list(_ph_tiles(results)) if results[has_ph] else []
    return Tiles((*_ecg_tiles(results), *ph[:2]) if results[has_ecg] else tuple(ph))


def _ecg_tiles(results: Results) -> Iterator[Tile]:
    heart, pauses, episodes = results[rate], results[events]["pause"], len(results[af])
    lowest, highest = (
        (number_text(each.bpm), f"at {stamp(results, each.time_s, seconds=False)}") if each else (UNKNOWN, "")
        for each in (heart.lowest, heart.highest)
    )
    yield Tile("Lowest rate", *lowest)
    yield Tile("Mean rate", number_text(heart.mean_bpm), "/min")
    yield Tile("Highest rate", *highest)
    if heart.mean_bpm is None:
        yield from (Tile(label, UNKNOWN) for label in ("V beats", "S beats", "Pauses", "AF burden"))
        return
    grave = ", ".join(key.upper() for key in ("vf", "vt") if len(results[events][key]))
    for label, warning in ((Label.V, grave), (Label.S, "")):
        count = results[label_counts][label]
        share = percent_text(100 * count / results[beat_total]) * bool(count)
        yield Tile(
            f"{label.text} beats", f"{count:,}", f"{warning} found" if warning else share, bool(warning)
        )
    longest = f"longest {pauses.length_s.max():.2f} s" if len(pauses) else ""
    yield Tile("Pauses", f"{len(pauses):,}", longest, critical=bool(longest))
    how_many = counted(episodes, "episode") if episodes else ""
    yield Tile("AF burden", percent_text(results[af_burden_pct]), how_many, critical=bool(episodes))


def _ph_tiles(results: Results) -> Iterator[Tile]:
    scores = results[ph_scores]
    verdict = {None: "", True: "abnormal", False: "normal"}[scores.demeester_abnormal]
    yield Tile("Acid exposure", percent_text(scores.total_pct), scores.lyon or "", scores.lyon == "abnormal")
    yield Tile("DeMeester", number_text(scores.demeester, 1), verdict, verdict == "abnormal")
    yield Tile("Acid, upright", percent_text(scores.upright_pct))
    yield Tile("Acid, supine", percent_text(scores.supine_pct))
    yield Tile("Episodes", number_text(scores.episodes))
    yield Tile("Long episodes", number_text(scores.long_episodes))
    yield Tile("Longest", number_text(scores.longest_min, 1), "min")
