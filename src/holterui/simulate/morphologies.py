"""The morphologies of beats, as sums of waves of one heart dipole, and how each lead sees that dipole.

A vector is millivolts to the left, downwards and backwards. A fourth part is the near field of the
atria and the His bundle, which only the oesophageal lead picks up.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from holterui.model.arrays import Floats
from holterui.simulate.recipe import LeadName

Vector = tuple[float, float, float, float]


class Origin(IntEnum):
    SINUS = 0
    ATRIUM = 1
    AV_NODE = 2  # a conducted beat whose atrial wave, if it has one, is drawn apart
    RIGHT_VENTRICLE = 3
    LEFT_VENTRICLE = 4
    FUSION = 5
    BUNDLE_BRANCH_BLOCK = 6
    PACEMAKER = 7
    BLOCKED_P = 8
    LOST_CAPTURE = 9
    CONDUCTED_P = 10
    JUNCTION = 11
    FLUTTER_WAVE = 12


@dataclass(frozen=True)
class Wave:
    """A raised cosine between two times, whose unit and zero depend on the part of the beat."""

    start: float
    end: float
    vector: Vector
    skew: float = 0.0  # 0 is symmetric; towards 1 it rises slowly and falls fast


@dataclass(frozen=True)
class BeatMorphology:
    symbol: str  # its WFDB label; empty where the ventricles do not beat
    p: tuple[Wave, ...] = ()  # ms from the onset of P
    qrs: tuple[Wave, ...] = ()  # ms from the main deflection
    st_t: tuple[Wave, ...] = ()  # 0 is the J point and 1 the end of T
    qtc_ms: float = 405.0
    pq_share: float = 1.0  # of the sinus PQ interval
    conducted: bool = False  # through the His bundle

    @property
    def onset_ms(self) -> float:
        return min(wave.start for wave in self.qrs or _NARROW_QRS)

    @property
    def j_ms(self) -> float:
        return max(wave.end for wave in self.qrs or _NARROW_QRS)


@dataclass(frozen=True)
class Fibrillation:
    hz: float
    vectors: tuple[Vector, Vector]  # the dipole circles in their plane


def _scaled(waves: tuple[Wave, ...], share: float) -> tuple[Wave, ...]:
    return tuple(
        replace(wave, vector=(share * x, share * y, share * z, share * near))
        for wave in waves
        for x, y, z, near in [wave.vector]
    )


_SINUS_P = (
    Wave(0, 78, (0.03, 0.105, -0.06, 0)),  # right atrium
    Wave(28, 108, (0.065, 0.07, 0.04, 0)),  # left atrium
    Wave(0, 42, (0, 0, 0, 0.16)),
    Wave(24, 70, (0, 0, 0, -0.2)),
)
_ECTOPIC_P = (
    Wave(0, 66, (0.03, -0.09, -0.08, 0.15)),
    Wave(24, 88, (0.02, -0.04, 0.0, -0.15)),
)
# One tooth of the saw of typical flutter: a slow fall and a quick rise in the lower leads.
_FLUTTER_WAVE = (
    Wave(0, 175, (-0.02, -0.15, -0.03, 0.12), 0.6),
    Wave(140, 240, (0.01, 0.07, -0.09, -0.15)),
)
_NARROW_QRS = (
    Wave(-44, -12, (-0.12, -0.05, -0.13, 0)),  # septum
    Wave(-34, 8, (0.16, 0.1, -0.3, 0)),  # front wall
    Wave(-27, 23, (1.12, 0.74, 0.3, 0), 0.2),  # left free wall
    Wave(-6, 40, (-0.16, -0.02, 0.78, 0)),  # back wall
    Wave(10, 48, (-0.14, -0.14, 0.14, 0)),  # base
)
_UPRIGHT_T = (
    Wave(-0.1, 0.98, (0.05, 0.035, -0.09, 0), 0.3),
    Wave(0.3, 1.03, (0.25, 0.165, -0.15, 0), 0.45),
    Wave(0.95, 1.55, (0.014, 0.01, -0.016, 0)),  # U
)
# From the outflow tract: like left bundle branch block, with a downward axis.
_RIGHT_QRS = (
    Wave(-72, 10, (0.16, 0.42, 0.2, 0), 0.4),
    Wave(-42, 38, (0.72, 1.35, 1.15, 0)),
    Wave(4, 76, (0.5, 0.55, 0.55, 0)),
)
_RIGHT_T = (
    Wave(-0.2, 0.9, (-0.14, -0.2, -0.2, 0)),
    Wave(0.15, 1.03, (-0.24, -0.36, -0.28, 0), 0.4),
)
# From the lower left ventricle: like right bundle branch block, with an upward axis.
_LEFT_QRS = (
    Wave(-70, -8, (0.3, 0.06, -0.42, 0), 0.3),
    Wave(-40, 40, (-0.72, -1.2, -1.1, 0)),
    Wave(8, 84, (-0.36, -0.42, -0.3, 0)),
)
_LEFT_T = (
    Wave(-0.2, 0.9, (0.1, 0.15, 0.15, 0)),
    Wave(0.15, 1.03, (0.22, 0.32, 0.24, 0), 0.4),
)
_RIGHT_BLOCK_QRS = (
    *_NARROW_QRS[:3],
    Wave(-6, 36, (-0.1, -0.02, 0.3, 0)),
    Wave(14, 94, (-0.42, -0.2, -0.7, 0)),
)
_RIGHT_BLOCK_T = (
    Wave(-0.1, 0.98, (0.04, 0.03, 0.03, 0), 0.3),
    Wave(0.2, 1.03, (0.25, 0.16, 0.1, 0), 0.45),
)
# From the right apex.
_PACED_QRS = (
    Wave(-74, 6, (0.02, -0.35, 0.3, 0)),
    Wave(-46, 46, (-0.45, -1.0, 1.2, 0)),
    Wave(10, 92, (-0.12, -0.5, 0.55, 0)),
)
_PACED_T = (
    Wave(-0.2, 0.9, (0.07, 0.14, -0.2, 0)),
    Wave(0.15, 1.03, (0.16, 0.28, -0.32, 0), 0.4),
)

MORPHOLOGIES: Mapping[Origin, BeatMorphology] = {
    Origin.SINUS: BeatMorphology("N", _SINUS_P, _NARROW_QRS, _UPRIGHT_T, conducted=True),
    Origin.ATRIUM: BeatMorphology("A", _ECTOPIC_P, _NARROW_QRS, _UPRIGHT_T, pq_share=0.88, conducted=True),
    Origin.AV_NODE: BeatMorphology("N", (), _NARROW_QRS, _UPRIGHT_T, conducted=True),
    Origin.RIGHT_VENTRICLE: BeatMorphology("V", (), _RIGHT_QRS, _RIGHT_T, qtc_ms=465),
    Origin.LEFT_VENTRICLE: BeatMorphology("V", (), _LEFT_QRS, _LEFT_T, qtc_ms=475),
    Origin.FUSION: BeatMorphology(
        "F",
        _SINUS_P,
        _scaled(_NARROW_QRS, 0.55) + _scaled(_RIGHT_QRS, 0.45),
        _scaled(_UPRIGHT_T, 0.55) + _scaled(_RIGHT_T, 0.45),
        qtc_ms=440,
        pq_share=0.8,
    ),
    Origin.BUNDLE_BRANCH_BLOCK: BeatMorphology(
        "B", _SINUS_P, _RIGHT_BLOCK_QRS, _RIGHT_BLOCK_T, qtc_ms=435, conducted=True
    ),
    Origin.PACEMAKER: BeatMorphology("/", (), _PACED_QRS, _PACED_T, qtc_ms=480),
    Origin.BLOCKED_P: BeatMorphology("", _SINUS_P),
    Origin.LOST_CAPTURE: BeatMorphology(""),
    Origin.CONDUCTED_P: BeatMorphology("", _SINUS_P),
    Origin.JUNCTION: BeatMorphology("j", (), _NARROW_QRS, _UPRIGHT_T, conducted=True),
    Origin.FLUTTER_WAVE: BeatMorphology("", _FLUTTER_WAVE, pq_share=0),
}
# In lengths of the spike, from its end. A small recharge of the other sign follows it.
SPIKE = (Wave(-1, 0, (-0.9, -1.6, 1.9, 0)), Wave(-0.5, 3, (0.05, 0.1, -0.11, 0), -0.6))
# In ms from its onset, with a peak of 1.
HIS = (Wave(0, 6, (0, 0, 0, 1), -0.9), Wave(3.5, 14, (0, 0, 0, -1)))
F_WAVES = Fibrillation(6.3, ((0.0, 0.025, -0.04, 0.1), (0.015, 0.022, 0.015, 0.05)))
VF_WAVES = Fibrillation(4.8, ((0.3, 0.5, 0.2, 0), (0.35, -0.1, -0.55, 0)))
# Ischaemia of the inner wall moves the ST segment along the left ventricle's long axis.
INJURY_VECTOR: Vector = (0.8, 0.45, -0.15, 0)

# Dower's lead vectors; the other limb leads follow from I and II.
_I, _II = np.array([0.632, -0.235, 0.059, 0]), np.array([0.235, 1.066, -0.132, 0])
_LEAD_VECTORS: Mapping[LeadName, Floats] = {
    "I": _I,
    "II": _II,
    "III": _II - _I,
    "aVR": -(_I + _II) / 2,
    "aVL": _I - _II / 2,
    "aVF": _II - _I / 2,
    "V1": np.array([-0.515, 0.157, -0.917, 0]),
    "V2": np.array([0.044, 0.164, -1.387, 0]),
    "V3": np.array([0.882, 0.098, -1.277, 0]),
    "V4": np.array([1.213, 0.127, -0.601, 0]),
    "V5": np.array([1.125, 0.127, -0.086, 0]),
    "V6": np.array([0.831, 0.076, 0.230, 0]),
    "ESO": np.array([0.15, 0.1, 0.55, 1]),
}


def lead_matrix(leads: tuple[LeadName, ...]) -> Floats:
    """4 × leads: a vector times this is what each lead shows."""
    return np.column_stack([_LEAD_VECTORS[lead] for lead in leads])
