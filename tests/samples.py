"""Studies of the sample recipes, built once for a test run."""

import fcntl
import shutil

from holterui.model.shipped import shipped_folder
from holterui.simulate.build import simulate
from holterui.study.creation import Inputs, create_study


class Built:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)

    def study(self, name):
        """The study of `sample_data/NAME.toml`, beside its files. Change only copies of it."""
        path = self.folder / name / f"{name}.holter"
        with (self.folder / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                made = simulate(shipped_folder("sample_data") / f"{name}.toml", path.parent)
                create_study(Inputs(made.ecg, made.ph, made.diary), path)
        return path

    def copy_of(self, name, folder):
        return folder.joinpath(shutil.copy(self.study(name), folder))


def small_recording(folder, name="small"):
    """The header of a minute of plain synthetic ECG."""
    folder.mkdir(exist_ok=True)
    recipe = folder / f"{name}.toml"
    recipe.write_text("minutes = 1\n[ecg]\n")
    return simulate(recipe, folder).ecg
