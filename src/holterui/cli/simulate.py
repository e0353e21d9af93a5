"""`holterui simulate`."""

from pathlib import Path

import click

from holterui.cli.common import PATH, progress_bar
from holterui.formats.disk.files import is_file
from holterui.model.runtime.shipped import shipped_folder
from holterui.model.wording import plain_text
from holterui.simulate.build import simulate


@click.command("simulate")
@click.argument("recipe", type=PATH, metavar="RECIPE.toml")
@click.option("-o", "--out", type=PATH, metavar="FOLDER", required=True, help="Where the files go.")
def command(recipe: Path, out: Path) -> None:
    """Build a synthetic recording, pH trace and diary, and print their paths.

    A sample recipe can be named alone: demo, short, his or ph_only.
    """
    sample = shipped_folder("sample_data") / f"{recipe.stem}.toml"
    if str(recipe) == recipe.stem and not is_file(recipe) and is_file(sample):
        recipe = sample
    with progress_bar("Simulating") as progress:
        made = simulate(recipe, out, progress)
    for path in filter(None, (made.ecg, made.ph, made.diary)):
        click.echo(plain_text(str(path)))
