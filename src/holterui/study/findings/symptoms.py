"""Heart or oesophagus, in words. They say what coincided, and make no diagnosis."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from holterui.correlate.coincidence import Episode, Sign
from holterui.correlate.response import MeanChange
from holterui.model.clock import MINUTE_S, length_text
from holterui.model.diary import DiaryEntry
from holterui.model.wording import UNKNOWN, capitalised, counted, in_sentence
from holterui.ph.association import symptom_name
from holterui.study.findings.base import Finding, listed, times_text
from holterui.study.findings.st import signed_text
from holterui.study.graph import Results
from holterui.study.stages.ph import reflux
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.symptoms import (
    ResponseGroup,
    SymptomSigns,
    correlate_rules,
    has_both,
    reflux_responses,
    symptom_signs,
    symptom_words,
    whole_day_test,
)
from holterui.study.stages.timeline import has_ph, stamp

COINCIDENCE_NOTE = "This is what coincided in time. It is not a diagnosis."
_FULLY_SEEN_PCT = 95
_MOST_TALLIED_NAMES = 3
_TITLE_LETTERS = 26


def symptom_verdict(signs: SymptomSigns) -> str:
    """reflux, ST, arrhythmia, several, none, or unknown."""
    present = [name for name, sign in _named(signs).items() if sign.present]
    if present:
        return present[0] if len(present) == 1 else "several"
    return "unknown" if any(sign.present is None for sign in _named(signs).values()) else "none"


def symptom_text(results: Results, entry: DiaryEntry) -> str:
    """The reviewer's words, or else the automatic ones."""
    return results[symptom_words].get(entry.start_s) or automatic_symptom_text(results, entry)


def automatic_symptom_text(results: Results, entry: DiaryEntry) -> str:
    """Such as `sinus 78, ventricular bigeminy; reflux 1 min before; no ST change`."""
    signs = next(each for each in results[symptom_signs] if each.entry == entry)
    moment, ongoing = signs.rhythm, signs.arrhythmia.ongoing
    # A brief, more severe event nearby must not hide the rhythm that the patient was in.
    named = dict.fromkeys([ongoing, *(sign.episode for sign in _named(signs).values())])
    rhythm = ""
    if moment:
        rhythm = "ECG unreadable" if moment.kind == "unreadable" else moment.name
        rhythm += f" {moment.rate_bpm:.0f}" if moment.rate_bpm else ""
        if ongoing and ongoing.name == moment.name:
            del named[ongoing]
            rhythm += f" {_timing(ongoing, entry.start_s)}" * (entry.start_s - ongoing.start_s > MINUTE_S / 2)
        rhythm = ", ".join([rhythm, *moment.ectopy])
    episodes = sorted(filter(None, named), key=lambda each: each.start_s)
    found = ", then ".join(f"{each.name} {_timing(each, entry.start_s)}" for each in episodes)
    # A signal that the study lacks goes unmentioned.
    acid = [_absence(signs.reflux, "reflux", "reflux")] * results[has_ph]
    heart = [_absence(signs.st, "ST", "ST change"), _arrhythmia_absence(signs)] * results[has_ecg]
    return "; ".join(filter(None, [rhythm, found, *acid, *heart]))


def _arrhythmia_absence(signs: SymptomSigns) -> str:
    sign, moment = signs.arrhythmia, signs.rhythm
    if sign.episode or (moment and moment.ectopy and sign.present is not None):
        return ""
    if sign.present is None and moment and moment.kind != "unreadable":
        return "much of the ECG around it unreadable"
    return _absence(sign, "rhythm", "arrhythmia")


def symptom_line(results: Results, entry: DiaryEntry) -> str:
    time = stamp(results, entry.start_s, seconds=False)
    return f"{time} {symptom_name(entry)}: {symptom_text(results, entry)}"


def symptom_findings(results: Results) -> list[Finding]:
    every, found = results[symptom_signs], []
    names = Counter(symptom_name(signs.entry) for signs in every)
    window = f"within ±{length_text(results[correlate_rules].window_s)}"

    def finding(title: str, alike: Sequence[SymptomSigns], key: str, is_concluded: bool = True) -> Finding:
        reach = f" ({window})" * (key == "symptoms")
        text, brief = (each + _unjudged_text(results, alike) + reach for each in _counted(results, alike))
        return Finding(
            title,
            f"occurred {text}",
            alike[0].entry.start_s,
            key=key,
            topic="Symptoms",
            in_conclusion=f"{in_sentence(title)} {brief}" * is_concluded,
        )

    has_others = len(names) > _MOST_TALLIED_NAMES
    if len(names) == 1 or has_others:
        found.append(finding("Symptoms" if has_others else _as_title(*names), every, "symptoms"))
    elif every:
        text, in_conclusion = (
            f"numbered {len(every)}, each matched with findings {window}",
            f"symptoms, {window}",
        )
        found.append(
            Finding(
                "Symptoms", text, every[0].entry.start_s, topic="Symptoms", in_conclusion=f"{in_conclusion}:"
            )
        )
    for name, _ in names.most_common(_MOST_TALLIED_NAMES * (len(names) > 1)):
        alike = [signs for signs in every if symptom_name(signs.entry) == name]
        found.append(finding(_as_title(name), alike, "of_these", not has_others))
    if not results[has_ecg]:
        # The association with reflux concludes them.
        found = [replace(each, in_conclusion="") for each in found]
    if results[has_both] and results[whole_day_test].positive:
        text = f"went together: {whole_day_text(results).removesuffix('.')}"
        in_conclusion = "ST episodes followed reflux more often than chance explains"
        found.append(Finding("Reflux and ST", text, topic="Symptoms", in_conclusion=in_conclusion))
    return found


def _counted(results: Results, alike: Sequence[SymptomSigns]) -> tuple[str, str]:
    """How often they came with what: in full, and in brief."""
    counts = _tally(results, alike)
    if len(alike) == 1 or set(counts.values()) == {len(alike)}:
        brief = f"{'each time ' * (len(alike) > 1)}with {listed(list(counts))}"
        return f"{times_text(len(alike))}, {brief}", brief
    text = listed([f"{times_text(count)} with {name}" for name, count in counts.items()])
    several = sum(sum(map(_is_found, _named(signs).values())) > 1 for signs in alike)
    return (
        f"{times_text(len(alike))}: {text}" + f" ({times_text(several)} with several)" * bool(several),
        f"({len(alike)}), "
        + listed([f"{count} with {name}" for name, count in counts.items()])
        + f" ({several} with several)" * bool(several),
    )


def _unjudged_text(results: Results, alike: Sequence[SymptomSigns]) -> str:
    """What one organ shows must not seem to clear the other, where that could not be seen."""
    found = [signs for signs in alike if any(map(_is_found, _named(signs).values()))] * results[has_both]
    counts = {
        "heart": sum(_is_unjudged(each.arrhythmia) for each in found),
        "oesophagus": sum(_is_unjudged(each.reflux) for each in found),
    }
    parts = [
        f"{side} not judged" + f" {times_text(count)}" * (count < len(alike))
        for side, count in counts.items()
        if count
    ]
    return f" ({', '.join(parts)})" * bool(parts)


def _is_found(sign: Sign) -> bool:
    """For certain, or possibly."""
    return bool(sign.present or sign.episode)


def _is_unjudged(sign: Sign) -> bool:
    return sign.present is None and not sign.episode


def _as_title(name: str) -> str:
    return capitalised(name if len(name) <= _TITLE_LETTERS else f"{name[: _TITLE_LETTERS - 1]}…")


def whole_day_text(results: Results) -> str:
    test, rules = results[whole_day_test], results[correlate_rules]
    if test.expected is None:
        return "Not tested: pH and ST were never usable at the same time."
    if not test.st_episodes:
        return "Not tested: there was no ST episode while the pH was analysed."
    counts = (
        f"{test.following} of {counted(test.st_episodes, 'ST episode')} began within "
        f"{length_text(rules.window_s)} after reflux; by chance, {test.expected:.1f} would."
    )
    if test.p is None:
        return f"{counts} Not tested: that takes {rules.fewest_episodes} ST and reflux episodes."
    p = "p<0.001" if test.p < 0.001 else f"p={test.p:.3f}"
    return f"{counts} {'More than chance explains' if test.positive else 'No link is shown'} ({p})."


def response_cells(results: Results, at: int) -> list[str]:
    """Of one reflux episode: start, length, groups, the largest ST change and its lead, the rate change."""
    responses, spans = results[reflux_responses], results[reflux].spans
    st_mv = responses.st_mv[at]
    lead = int(np.nan_to_num(np.abs(st_mv), nan=-1).argmax())
    groups = ["painful"] * int(responses.painful[at]) + ["post-prandial"] * int(responses.postprandial[at])
    largest = f"{signed_text(st_mv[lead])} {results[ecg_facts].leads[lead]}"
    return [
        stamp(results, spans.start_s[at]),
        length_text(spans.length_s[at]),
        ", ".join(groups),
        UNKNOWN if np.isnan(st_mv[lead]) else largest,
        signed_text(responses.rate_bpm[at], 0),
    ]


def group_cells(group: ResponseGroup, lead: int) -> list[str]:
    """Its name, its episodes, and the mean ± SD of the ST change in one lead and of the rate change."""
    return [
        group.name,
        str(group.episodes),
        change_text(group.st_mv[lead], 3),
        change_text(group.rate_bpm, 0),
    ]


def change_text(change: MeanChange, digits: int) -> str:
    spread = "" if change.sd is None else f" ± {change.sd:.{digits}f}"
    return UNKNOWN if change.mean is None else signed_text(change.mean, digits) + spread


def _named(signs: SymptomSigns) -> dict[str, Sign]:
    return {"reflux": signs.reflux, "ST": signs.st, "arrhythmia": signs.arrhythmia}


def _timing(episode: Episode, time_s: float) -> str:
    """To the minute, as a diary is no finer."""
    minutes = round((episode.start_s - time_s) / MINUTE_S)
    if not minutes:
        return "within 30 s"
    length = length_text(abs(minutes) * MINUTE_S)
    if minutes > 0:
        return f"{length} after"
    return f"since {length} before" if episode.end_s > time_s else f"{length} before"


def _absence(sign: Sign, signal: str, finding: str) -> str:
    if sign.present is None:
        return f"{signal} unknown"
    partly = f" (usable {sign.seen_pct:.0f}% of the time)" if sign.seen_pct < _FULLY_SEEN_PCT else ""
    return "" if sign.present else f"no {finding}{partly}"


def _tally(results: Results, symptoms: Sequence[SymptomSigns]) -> dict[str, int]:
    """How many came with each thing, of the signals that the study has."""
    every = [_named(signs) for signs in symptoms]
    words = {"reflux": "reflux"} if results[has_ph] else {}
    words |= {"ST": "ST change", "arrhythmia": "arrhythmia"} if results[has_ecg] else {}
    nothing = "finding" if results[has_both] else " or ".join(words.values())
    hearts = [each.arrhythmia for each in symptoms]
    certain = _arrhythmia_names([each for each in hearts if each.present], certain=True)
    shown = words | ({"arrhythmia": certain} if results[has_ecg] else {})
    counts = {word: sum(bool(signs[name].present) for signs in every) for name, word in shown.items()}
    possible = [each for each in hearts if each.episode and not each.present]
    counts[_arrhythmia_names(possible, certain=False)] = len(possible)
    answers = [{signs[name].present for name in words} for signs in every]
    # No "none" beside an ectopic beat.
    lesser = [
        each.rhythm.ectopy if each.rhythm else ()
        for each, answer in zip(symptoms, answers, strict=True)
        if answer == {False}
    ]
    has_dropped = any("dropped" in text for texts in lesser for text in texts)
    counts[f"only isolated {'ectopic or dropped beats' if has_dropped else 'ectopy'}"] = sum(
        map(bool, lesser)
    )
    counts[f"no {nothing}"] = lesser.count(())
    counts["no sure answer"] = sum(
        None in answer and not any(map(_is_found, signs.values()))
        for signs, answer in zip(every, answers, strict=True)
    )
    return {name: count for name, count in counts.items() if count}


def _arrhythmia_names(signs: Sequence[Sign], certain: bool) -> str:
    """Its name, where it was the same one each time, and each time `certain` or each time only possible."""
    names = {
        re.sub("^pause", "a pause", each.name.partition(" (")[0]) if each and each.certain == certain else ""
        for sign in signs
        for each in (sign.episode, sign.ongoing or sign.episode)
    }
    return names.pop() if len(names) == 1 and all(names) else "possible " * (not certain) + "arrhythmia"
