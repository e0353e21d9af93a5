"""The headline figures of page one."""

from collections.abc import Iterator, Sequence

from holterui.model.ecg.kinds import AV_BLOCKS
from holterui.model.ecg.labels import Label
from holterui.model.wording import UNKNOWN, counted, number_text, percent_text
from holterui.report.document import Tile, Tiles
from holterui.study.findings.ectopy import ectopy_name
from holterui.study.findings.ph import demeester_verdict
from holterui.study.findings.unseen import why_af_may_be_missed
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beat_total, label_counts
from holterui.study.stages.ph import ph_days, ph_is_by_days, ph_is_short, ph_rules, ph_scores
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.underlying import af, af_burden_pct
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import has_ph, stamp

_NAMES = {Label.V: "PVCs", Label.S: "PACs"}
_SHORT_NAMES = {**dict.fromkeys(AV_BLOCKS, "AV block"), "unclear": "asystole", "flutter": "flutter"}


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
        yield from (Tile(label, UNKNOWN) for label in (*_NAMES.values(), "Pauses", "AF burden"))
        return
    for label, keys in ((Label.V, ("vf", "vt")), (Label.S, ("svt",))):
        count, severe = results[label_counts][label], _critical_text(results, keys)
        share = percent_text(100 * count / results[beat_total]) * bool(count)
        name = ectopy_name(results, label) if count else _NAMES[label]
        yield Tile(name.replace("Supraventricular", "SV"), f"{count:,}", severe or share, bool(severe))
    slow = _critical_text(results, (*AV_BLOCKS, "unclear"))
    longest = f"longest {pauses.length_s.max():.1f} s" if len(pauses) else ""
    count_text = UNKNOWN if len(results[events]["unclear"]) and not len(pauses) else f"{len(pauses):,}"
    yield Tile("Pauses", count_text, slow or longest, critical=bool(slow or pauses.critical.any()))
    how_many = counted(episodes, "episode") if episodes else _critical_text(results, ("flutter", "af"))
    doubt = "uncertain" * bool(why_af_may_be_missed(results))
    yield Tile("AF burden", percent_text(results[af_burden_pct]), how_many or doubt, critical=bool(how_many))


def _critical_text(results: Results, keys: Sequence[str]) -> str:
    """Those of these kinds that have a critical event, so that a figure of 0 does not reassure."""
    found = {key: results[events][key] for key in keys if results[events][key].critical.any()}
    sure = [key for key, each in found.items() if (each.critical & each.certain).any()]
    names = ", ".join(dict.fromkeys(_SHORT_NAMES.get(key, key.upper()) for key in sure or found))
    return names and names + (" found" if sure else "?")


def _ph_tiles(results: Results) -> Iterator[Tile]:
    scores = results[ph_scores]
    verdict = demeester_verdict(results)
    band: str = (scores.lyon or "") if results[ph_rules].gives_verdicts else "on suppression"
    if band == "abnormal" and results[ph_is_by_days]:
        band = counted(sum(day.lyon == band for day in results[ph_days]), "abnormal day")
    is_abnormal = scores.lyon == "abnormal"
    if results[ph_is_short] and scores.lyon:
        band, verdict, is_abnormal = "too short", "too short" * (scores.demeester is not None), False
    yield Tile("Acid exposure", percent_text(scores.total_pct), band, is_abnormal)
    yield Tile("DeMeester", number_text(scores.demeester, 1), verdict, verdict == "abnormal")
    yield Tile("Acid, upright", percent_text(scores.upright_pct))
    yield Tile("Acid, supine", percent_text(scores.supine_pct))
    yield Tile("Episodes", number_text(scores.episodes))
    yield Tile("Long episodes", number_text(scores.long_episodes))
    yield Tile("Longest", number_text(scores.longest_min, 1), "min")
