import json
from pathlib import Path

import numpy as np
import pytest

import holterui
from holterui.ecg.weights import PROVENANCE

TOP = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "path", sorted(Path(holterui.__file__).parent.rglob("*.npz")), ids=lambda path: path.name
)
def test_shipped_weights_name_their_command_their_seed_and_their_records(path):
    with np.load(path) as stored:
        made = json.loads(stored[PROVENANCE].item())
    module = made["command"].split()[2]
    assert f"`python -m {module} DATA" in (TOP / "training" / "README.md").read_text()
    assert made["options"]["seed"] == 0
    assert made["records"]
    assert not [record for record in made["records"] if record.startswith("zio/")]
