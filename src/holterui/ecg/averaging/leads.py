"""Choosing the leads to average by."""

import re
from collections.abc import Sequence

from holterui.model.errors import InputError

_NEAR_THE_HEART = re.compile(r"eso|his|hbe", re.IGNORECASE)
# Surface leads whose QRS is usually tall and clean, the best first.
_GOOD_TRIGGERS = ("ii", "mlii", "v5", "cm5", "v4", "v6", "i", "avf", "vx", "x")


def lead_named(leads: Sequence[str], name: str) -> int:
    for names, wanted in ((leads, name), ([lead.casefold() for lead in leads], name.casefold())):
        if wanted in names:
            return names.index(wanted)
    raise InputError(f"there is no lead {name!r}; the leads are {', '.join(leads)}")


def usual_his_lead(leads: Sequence[str]) -> str:
    return next(filter(_NEAR_THE_HEART.search, leads), leads[0])


def usual_trigger(leads: Sequence[str]) -> str:
    """A surface lead, where the names show one."""

    def rank(lead: str) -> tuple[bool, int]:
        name = re.sub(r"^(ecg|ekg|lead)\W*", "", lead.casefold())
        return bool(_NEAR_THE_HEART.search(lead)), [*_GOOD_TRIGGERS, name].index(name)

    return min(leads, key=rank)
