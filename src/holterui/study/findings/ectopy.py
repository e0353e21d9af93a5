"""Findings about PVCs, PACs and other ectopic beats."""

import numpy as np

from holterui.model.ecg.kinds import EVENT_KINDS, KINDS_BY_SEVERITY
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import INSTANT_S
from holterui.model.wording import counted, in_sentence, percent_text
from holterui.study.findings.base import Finding, listed
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beat_total, intervals, label_counts
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.burdens import v_morphologies

# The burdens from which ectopy is no longer called rare, and is called frequent.
_OCCASIONAL_PCT, _FREQUENT_PCT = 1, 5
# By label: the prefix of its kinds, its fast run, and its names.
_FOCI = {
    Label.V: ("v", "vt", "PVCs", "Ventricular beats"),
    Label.S: ("s", "svt", "PACs", "Supraventricular beats"),
}
_MOST_BURDENS = 4
_ESCAPE_RR_S = 1.2


def ectopy_name(results: Results, label: Label) -> str:
    """Beats that mostly lie in runs, or that come late as escape beats do, are not called premature."""
    (*_, premature, plain), found, rhythm = _FOCI[label], results[events], results[intervals]
    own = np.flatnonzero(has_label(rhythm.code, label))
    time_s, is_other = rhythm.time_s[own], rhythm.rr_s[own] >= _ESCAPE_RR_S
    for key in ("vt", "v_run", "svt", "s_run", "av_block_3"):
        is_other |= found[key].spans.widened(INSTANT_S, INSTANT_S).covers_sorted(time_s)
    return plain if np.count_nonzero(is_other) > len(is_other) / 2 else premature


def ectopy_finding(results: Results, label: Label) -> Finding | None:
    (prefix, fast_kind, premature, _), found = _FOCI[label], results[events]
    count, key = results[label_counts][label], f"{prefix}_beats"
    if not count:
        group = EVENT_KINDS[fast_kind].group
        has_rhythm = any(
            len(found[k.key]) for k in KINDS_BY_SEVERITY if k.group == group and not k.is_lasting
        )
        return None if has_rhythm else Finding(f"No {premature}", "were seen", key=key, topic="Ectopy")
    groups = {
        "couplet": len(found[f"{prefix}_couplet"]),
        "run": len(found[f"{prefix}_run"]) + len(found[fast_kind]),
    }
    patterns = [name for name in ("bigeminy", "trigeminy") if len(found[f"{prefix}_{name}"])]
    parts = [*(counted(number, name) for name, number in groups.items() if number), *patterns]
    kinds = [fast_kind, *(kind for kind in found if kind.startswith(f"{prefix}_"))]
    first_s = min((float(found[kind].start_s[0]) for kind in kinds if len(found[kind])), default=None)
    title, share_pct = ectopy_name(results, label), 100 * count / results[beat_total]
    if count == 1:
        title = f"One {in_sentence(title).removesuffix('s') if title != premature else premature[:-1]}"
        return Finding(title, "was seen", first_s, key=key, topic="Ectopy", in_conclusion=in_sentence(title))
    burden = f"(burden {percent_text(share_pct)})"
    morphologies = _morphologies_text(results) if label is Label.V else ""
    text = ", ".join(
        filter(None, [f"numbered {count:,} {burden}", morphologies, f"with {listed(parts)}" * bool(parts)])
    )
    often = (
        "rare" if share_pct < _OCCASIONAL_PCT else "frequent" if share_pct > _FREQUENT_PCT else "occasional"
    )
    in_conclusion = (
        f"{often} {title} {burden}" if title == premature else f"{count:,} {in_sentence(title)} {burden}"
    )
    return Finding(title, text, first_s, key=key, topic="Ectopy", in_conclusion=in_conclusion)


def fusion_finding(results: Results) -> Finding | None:
    if not (count := results[label_counts][Label.F]):
        return None
    share = percent_text(100 * count / results[beat_total])
    return Finding("Fusion beats", f"numbered {count:,} ({share}), counted apart", topic="Ectopy")


def unknown_beats_finding(results: Results) -> Finding | None:
    """Any of them may be ectopic."""
    count = results[label_counts][Label.UNKNOWN]
    if (share_pct := 100 * count / results[beat_total]) < _OCCASIONAL_PCT:
        return None
    share = f"({percent_text(share_pct)})"
    return Finding(
        "Beats of unknown type",
        f"numbered {count:,} {share}",
        key="unknown_beats",
        topic="Ectopy",
        in_conclusion=f"{counted(count, 'beat')} of unknown type {share}",
    )


def _morphologies_text(results: Results) -> str:
    main = [each for each in results[v_morphologies] if each.is_main]
    if len(main) < 2:
        return "of one main morphology" * len(main)
    shares = [percent_text(each.burden_pct) for each in main[:_MOST_BURDENS]]
    return f"of {len(main)} morphologies ({listed(shares + ['fewer'] * (len(main) > len(shares)))})"
