"""Bringing a pH file and a diary file into a study."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from holterui.model.arrays import Floats
from holterui.model.ph_trace import PhTrace
from holterui.study.facts import PhFacts
from holterui.study.store import Store


@dataclass(frozen=True, eq=False)
class PhSamples:
    time_s: Floats
    values: Floats


def ph_facts_of(trace: PhTrace, path: Path) -> PhFacts:
    digest = hashlib.sha256(trace.time_s.tobytes() + trace.values.tobytes()).hexdigest()[:16]
    return PhFacts(
        name=path.stem,
        stored_as=f"ph/{digest}",
        start=trace.clock.iso,
        duration_s=trace.end_s,
        sensors=trace.sensors,
        unit=trace.unit,
        warnings=trace.warnings,
        synthetic=trace.synthetic,
    )


def store_ph(store: Store, facts: PhFacts, trace: PhTrace) -> None:
    store.put_arrays({facts.stored_as: PhSamples(trace.time_s, trace.values)})
