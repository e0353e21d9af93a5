"""Kill a reviewer at random moments, and change single bits of a signed study.

python -m benchmarks.durability kills|bits
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from tests.study.bit_flips import PAGE_BYTES, bits_of, flip_each
from tests.study.kills import kill_each, small_signed_study


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trial", choices=("kills", "bits"))
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--study", type=Path, help="for bits: a study of your own, which is only read")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        study = Path(shutil.copy(arguments.study, folder)) if arguments.study else small_signed_study(folder)
        if arguments.trial == "kills":
            print("Nothing finished was lost:", dict(kill_each(study, arguments.kills, seed=1)))
            return
        bits = bits_of(study)
        print(f"{len(bits):,} bits of {study.stat().st_size // PAGE_BYTES} pages", flush=True)
        outcomes = flip_each(study, bits, folder)
    print(*(f"{count:,} {outcome}" for outcome, count in outcomes.items()), sep="\n")
    sys.exit(bool(outcomes.keys() - {"refused", "harmless"}))


if __name__ == "__main__":
    main()
