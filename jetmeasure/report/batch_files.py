"""The files of a comparison."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from jetmeasure._version import __version__
from jetmeasure.files import write_bytes, write_json
from jetmeasure.report.jet_files import FORMAT_VERSION
from jetmeasure.report.results_folder import names_in, recorded_files, replacing
from jetmeasure.tables import write_csv

if TYPE_CHECKING:
    from jetmeasure.experiment.result import Comparison

RECORD, PAGE = "comparison.json", "comparison.html"
_OUTDATED = "outdated-"


def write_comparison(comparison: "Comparison", folder: Path, *, inputs: Iterable[Path] = ()) -> None:
    """Put the comparison's files in the place of an earlier one's, all or none."""
    from jetmeasure.report.documents import comparison_documents

    earlier = [RECORD, *recorded_files(folder / f"{_OUTDATED}{RECORD}")]
    with replacing(folder, RECORD, inputs=inputs, stale=map(_outdated, earlier)) as draft:
        write_csv(draft / "comparison.csv", comparison.table)
        write_csv(draft / "differences.csv", comparison.differences)
        for name, data in comparison_documents(comparison).items():
            write_bytes(draft / name, data)
        stored = {"format_version": FORMAT_VERSION, "version": __version__, **comparison.to_dict()}
        write_json(draft / RECORD, stored | {"files": names_in(draft)})


def mark_outdated(folder: Path) -> None:
    """Rename a comparison that no longer agrees with its experiments, in case no new one gets written."""
    for name in [*recorded_files(folder / RECORD), RECORD]:
        with contextlib.suppress(OSError):
            (folder / name).replace(folder / _outdated(name))


def _outdated(name: str) -> str:
    return Path(name).with_name(_OUTDATED + Path(name).name).as_posix()
