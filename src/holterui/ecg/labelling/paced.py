"""Which beats a pacemaker started."""

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.dominant import BlockClasses
from holterui.model.arrays import Floats


def paced_share(block: Block, classes: BlockClasses) -> Floats:
    """The probability that each beat is paced, from its own spike and those of the beats like it."""
    kin = classes.family
    spiked = kin @ np.bincount(classes.member, block.spike_score) / (kin @ classes.size + 1)
    evidence = 0.7 * spiked[classes.member] + 0.3 * block.spike_score
    return np.asarray(1 / (1 + np.exp(-16 * (evidence - 0.4))), np.float32)
