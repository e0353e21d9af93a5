"""An HL7 annotated ECG (aECG) as `Signals`. Its annotations and derived beats are not read."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from holterui.formats.common.channels import mv_per_unit, printable
from holterui.formats.common.details import birth_date
from holterui.formats.common.limits import MAX_XML_BYTES, MAX_XML_ELEMENTS
from holterui.formats.common.signals import Signals
from holterui.formats.common.text import read_text
from holterui.formats.disk.files import read_head
from holterui.formats.waveforms.pieces import WaveformPiece, as_signals, compact_moment
from holterui.model.arrays import Floats
from holterui.model.clock import MINUTE_S
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_LEAD_PREFIX = "MDC_ECG_LEAD_"
_SECONDS_PER_UNIT = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "min": MINUTE_S}
_DIGITS_AT_ONCE = re.compile(r".{1,1000000}\S*", re.DOTALL)
_LARGEST_COUNT = 1e12


def open_aecg(path: Path, encoding: str | None) -> Signals:
    root = _parsed(path, encoding)
    every = root.findall("component/series")
    rhythms = [series for series in every if _attribute(series, "code", "code") != "REPRESENTATIVE_BEAT"]
    sets = [
        (each, _start(each, series, root))
        for series in rhythms
        for each in series.iterfind("component/sequenceSet")
    ]
    first = next((start for _, start in sets if start), None)
    try:
        pieces = [
            piece
            for each, start in sets
            for piece in _pieces(path, each, (start - first).total_seconds() if start and first else 0.0)
        ]
    except (ValueError, KeyError, ZeroDivisionError) as error:
        raise InputError(
            f"{path}: a number or unit in this aECG is wrong: {printable(str(error))[:80]}"
        ) from error
    return as_signals(path, pieces, first, _patient(root))


def _parsed(path: Path, encoding: str | None) -> Element:
    """Without namespaces. An aECG needs no entities, and they can swell a file or name others."""
    declared = re.match(
        rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", read_head(path, 200), re.IGNORECASE
    )
    text = read_text(path, encoding or (declared[1].decode() if declared else None), MAX_XML_BYTES).lstrip()
    if text.count("<") > 2 * MAX_XML_ELEMENTS or text.count("=") > 4 * MAX_XML_ELEMENTS:
        raise InputError(f"{path}: it has over {MAX_XML_ELEMENTS} XML elements")

    def refuse(*_: object) -> None:
        raise InputError(f"{path}: it declares XML entities, which are not read")

    parser, tree = expat.ParserCreate(), TreeBuilder()
    parser.buffer_text = True
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    parser.StartElementHandler = lambda tag, attributes: tree.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: tree.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = tree.data
    try:
        parser.Parse(text, True)
    except (expat.ExpatError, ValueError) as error:
        raise InputError(f"{path}: its XML is damaged or cut off: {error}") from error
    return tree.close()


def _times(sequences: Element) -> Element | None:
    found = (each for each in sequences.iterfind("component/sequence") if _is_time(each))
    return next(found, None)


def _is_time(sequence: Element) -> bool:
    return _attribute(sequence, "code", "code").startswith("TIME")


def _start(sequences: Element, series: Element, root: Element) -> datetime | None:
    times = _times(sequences)
    texts = [_attribute(times, "value/head", "value") if times is not None else ""]
    texts += [
        _attribute(each, f"effectiveTime{part}", "value")
        for each in (series, root)
        for part in ("/low", "", "/center")
    ]
    return next(filter(None, map(compact_moment, texts)), None)


def _pieces(path: Path, sequences: Element, start_s: float) -> Iterator[WaveformPiece]:
    times = _times(sequences)
    if times is None or times.find("value/increment") is None:
        raise InputError(f"{path}: this aECG does not give the time between its samples")
    if _attribute(times, "code", "code") == "TIME_RELATIVE":
        start_s += _seconds(times, "value/head")
    hz = 1 / _seconds(times, "value/increment")
    hz = float(round(hz)) if abs(hz - round(hz, 0)) < 2e-4 * hz else hz  # 0.002778 s is 360 Hz
    for sequence in sequences.iterfind("component/sequence"):
        if not _is_time(sequence):
            code, unit = _attribute(sequence, "code", "code"), _attribute(sequence, "value/scale", "unit")
            origin = float(_attribute(sequence, "value/origin", "value") or 0)
            origin_mv, unit_mv = mv_per_unit(_attribute(sequence, "value/origin", "unit")), mv_per_unit(unit)
            yield WaveformPiece(
                re.sub(r"^AV(?=[RLF]$)", "aV", code.removeprefix(_LEAD_PREFIX)),
                code.startswith(_LEAD_PREFIX),
                start_s,
                hz,
                _counts(sequence.findtext("value/digits", "")),
                unit,
                float(_attribute(sequence, "value/scale", "value") or 1),
                origin * (origin_mv / unit_mv if origin_mv and unit_mv else 1),
            )


def _counts(text: str) -> Floats:
    parts = (np.array(part[0].split(), float) for part in _DIGITS_AT_ONCE.finditer(text))
    return np.concatenate(
        [np.where(np.abs(part) < _LARGEST_COUNT, part, np.nan) for part in parts] or [np.empty(0)]
    )


def _seconds(element: Element, where: str) -> float:
    return (
        float(_attribute(element, where, "value") or 0)
        * _SECONDS_PER_UNIT[_attribute(element, where, "unit")]
    )


def _patient(root: Element) -> Patient:
    subject, person = ".//trialSubject", ".//subjectDemographicPerson"
    parts = [each.text or "" for tag in ("given", "family") for each in root.iterfind(f"{person}/name/{tag}")]
    return Patient(
        name=printable(" ".join(parts) or root.findtext(f"{person}/name", "")),
        id=_attribute(root, f"{subject}/id", "extension")
        or printable(root.findtext(f"{person}/PatientID", "")),
        born=birth_date(_attribute(root, f"{person}/birthTime", "value")[:8], None),
        sex={"F": "F", "M": "M"}.get(_attribute(root, f"{person}/administrativeGenderCode", "code"), ""),
    )


def _attribute(element: Element, where: str, name: str) -> str:
    found = element.find(where)
    return "" if found is None else printable(found.get(name, ""))
