import json
from base64 import b64encode

import numpy as np

from holterui.study.edits.beats import Relabel
from holterui.study.storage.journal import Entry
from holterui.study.storage.journal_records import record_of

OPENING = '"packed_samples":["'


def test_many_samples_are_stored_as_steps_whatever_the_user_is_called():
    samples = np.r_[np.arange(1, 1501) * 258, 500_000]
    record = json.loads(record_of(Entry("edit", Relabel(samples, "V"), user=OPENING)))
    # The last step is 113,000, or 0x1B968.
    words = b"\x02\x01" * 1500 + b"\x68\xb9"
    assert record["content"]["packed_samples"] == [b64encode(words).decode(), [[1500, 113_000]]]
    assert record["user"] == OPENING


def test_few_samples_are_stored_as_they_are():
    record = json.loads(record_of(Entry("edit", Relabel(np.array([7, 90_000]), "V"))))
    assert record["content"]["samples"] == [7, 90_000]
