"""Frames that a user leaves out of the statistics, each with a reason."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from jetmeasure.errors import JetmeasureError
from jetmeasure.wording import listed

STATUS = "left out: "  # and then the reason
Reasons = Mapping[str | tuple[str, int], str]


@dataclass(frozen=True)
class LeftOut:
    """Reasons by (file, frame). The file is named as in the tables; a frame of None stands for all."""

    reasons: Mapping[tuple[str, int | None], str]

    @classmethod
    def checked(cls, given: Reasons | None) -> "LeftOut":
        if not isinstance(given, Mapping | None):
            raise JetmeasureError('leave_out: give a reason for each, like {"IMG_7.jpg": "a splash"}.')
        reasons: dict[tuple[str, int | None], str] = {}
        for key, reason in (given or {}).items():
            if not (isinstance(reason, str) and reason.strip()):
                raise JetmeasureError(f"leave_out: give the reason for {key}. The report shows it.")
            reasons[key if isinstance(key, tuple) else (str(key), None)] = " ".join(reason.split())
        return cls(reasons)

    def status(self, file: str, frame: int) -> str:
        """Empty if the frame is kept."""
        reason = self.reasons.get((file, frame)) or self.reasons.get((file, None))
        return STATUS + reason if reason else ""

    def warnings(self, series: Iterable[tuple[str, int]]) -> list[str]:
        """Warnings about entries that name none of the frames, as after a photo was renamed."""
        if not self.reasons:
            return []
        keys = (key for file, frame in series for key in ((file, frame), (file, None)))
        present = {key for key in keys if key in self.reasons}
        spare = [
            file if frame is None else f"{file} frame {frame}"
            for file, frame in self.reasons
            if (file, frame) not in present
        ]
        note = "leave_out names what is not in the series: {}. Name files as frames.csv does."
        return [note.format(listed(spare, 3))] if spare else []
