"""jetmeasure init"""

import re
from pathlib import Path

import click

from jetmeasure.cli.common import emit, json_option


@click.command("init")
@click.argument("folder", type=click.Path(path_type=Path))
@json_option
def command(folder: Path, as_json: bool) -> None:
    """Write a commented experiment.toml for the photos in a folder.

    It looks for the reference photo and its kind of target. For a folder that holds several folders of
    photos, it writes their shared settings and a table for their readings. Nothing is overwritten.

    \b
    Example:
      jetmeasure init my-photos
    """
    from jetmeasure.workflow.starter import init

    starter = init(folder)
    place = folder if re.fullmatch(r"[\w./\\:-]+", str(folder)) else f'"{folder}"'
    following = f"jetmeasure {'batch' if starter.is_batch else 'run'} {place}"
    lines = [*starter.found, f"Wrote {starter.file}", *(f"To fill in: {need}" for need in starter.to_fill_in)]
    if not starter.is_batch:
        lines.append("For the coefficients, give your flow, pressure, pipe and bore under [nozzle].")
    result = {
        "file": starter.file,
        "found": starter.found,
        "to_fill_in": starter.to_fill_in,
        "next": following,
    }
    emit(result, [*lines, f"Then run: {following}"], as_json=as_json)
