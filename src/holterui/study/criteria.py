"""All the criteria, named `table.key`, and the ways in which users give them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import tomli

from holterui.correlate.criteria import CorrelateCriteria
from holterui.ecg.averaging.criteria import AveragingCriteria
from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.hrv.criteria import HrvCriteria
from holterui.ecg.labelling.criteria import BeatCriteria
from holterui.ecg.recorder.criteria import RecorderCriteria
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.fibrillation.af_criteria import AfCriteria
from holterui.ecg.st.criteria import StCriteria
from holterui.ecg.waves.criteria import IntervalCriteria
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.toml import read_toml
from holterui.model.errors import InputError
from holterui.model.settings import SettingRule, as_data, build, rules_of, unknown_key
from holterui.ph.criteria import PhCriteria


@dataclass(frozen=True)
class Criteria:
    rhythm: RhythmCriteria = field(default_factory=RhythmCriteria)
    beats: BeatCriteria = field(default_factory=BeatCriteria)
    noise: NoiseCriteria = field(default_factory=NoiseCriteria)
    af: AfCriteria = field(default_factory=AfCriteria)
    intervals: IntervalCriteria = field(default_factory=IntervalCriteria)
    st: StCriteria = field(default_factory=StCriteria)
    hrv: HrvCriteria = field(default_factory=HrvCriteria)
    averaging: AveragingCriteria = field(default_factory=AveragingCriteria)
    ph: PhCriteria = field(default_factory=PhCriteria)
    correlate: CorrelateCriteria = field(default_factory=CorrelateCriteria)
    recorder: RecorderCriteria = field(default_factory=RecorderCriteria)
    input: InputCriteria = field(default_factory=InputCriteria)

    def changed(self, changes: Mapping[str, Any], where: str = "criteria") -> "Criteria":
        """With new values, given as `{"table.key": value}` or as `{"table": {"key": value}}`."""
        tables: dict[str, Any] = {}
        for name, value in as_data(changes).items():
            table, dot, key = str(name).partition(".")
            if not dot and not isinstance(value, Mapping):
                raise InputError(f"{where}: {unknown_key(table, self.values())}")
            tables.setdefault(table, {}).update({key: value} if dot else value)
        return build(Criteria, tables, where, self)

    def values(self) -> dict[str, Any]:
        """Every value by its `table.key`, in types that JSON holds."""
        return {f"{name}.{key}": v for name, table in as_data(self).items() for key, v in table.items()}

    def differences(self, old: "Criteria") -> dict[str, Any]:
        old_values = old.values()
        return {key: value for key, value in self.values().items() if value != old_values[key]}

    def meanings(self) -> dict[str, str]:
        return {key: rule.meaning for key, rule in self._rules().items()}

    def definitions(self) -> list[str]:
        """The keys that a physician needs in order to read the findings."""
        return [key for key, rule in self._rules().items() if rule.defines]

    def _rules(self) -> dict[str, SettingRule]:
        tables = {f.name: rules_of(getattr(self, f.name)) for f in fields(self)}
        return {f"{name}.{key}": rule for name, rules in tables.items() for key, rule in rules.items()}


def criteria_from(
    path: Path | None, assignments: Iterable[str] = (), base: Criteria | None = None
) -> Criteria:
    """The defaults, then a TOML file, then `KEY=VALUE` texts."""
    criteria = base or Criteria()
    if path:
        criteria = criteria.changed(read_toml(path), str(path))
    changes = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write it as KEY=VALUE, such as rhythm.pause_s=3")
        changes[key.strip()] = parse_value(text)
    return criteria.changed(changes, "--set")


def parse_value(text: str) -> Any:
    """A value as TOML writes it. The quotes around a word and the brackets around a list may be left out."""
    for attempt in (text, f"[{text}]"):
        try:
            return tomli.loads(f"value = {attempt}")["value"]
        except tomli.TOMLDecodeError:
            continue
    return text.strip()


def value_text(value: Any) -> str:
    """A value from `Criteria.values` as people read it and as `parse_value` reads it back."""
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{name}" = {value_text(item)}' for name, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(f'"{v}"' if isinstance(v, str) else value_text(v) for v in value) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return "auto" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
