"""The figures of what moves, under their output keys; and for each that is missing, the reason."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.jet.motion import drop_counts
from jetmeasure.jet.motion.clip import NO_DROPS, CannotTell, Clip, even_runs, picked
from jetmeasure.jet.motion.drop_tracks import without_specks
from jetmeasure.jet.motion.patterns import drop_shift
from jetmeasure.jet.motion.pulsation import Pulsation, check_not_aliased, flicker, pulsation
from jetmeasure.jet.motion.ripples import Backwards, Shift, Unrelated, ripple_shift
from jetmeasure.jet.motion.shutter import READING_WAYS, Stretch, stretch
from jetmeasure.jet.motion.velocity import WrongRate, velocity_of
from jetmeasure.jet.motion.waves import Waves, regular_waves
from jetmeasure.jet.series.collection import CLIP_FRAMES, Collected
from jetmeasure.jet.series.plan import Plan
from jetmeasure.uncertain import uncertain

NO_TIME = "The frames have no times. Give a video, or give --fps for photos that are the frames of a film."
PLAYBACK_RATE = 61.0  # frames a second; a file that states fewer may be a slow-motion export
DROP_SHAPE = 0.005  # relative uncertainty of a drop's diameter, since it is not quite round about the flow
SAME_INTERVAL = 0.01  # the share by which the intervals of clips that are analysed together may differ
NOTABLE_STRETCH = 0.005  # a rolling shutter's uncertainty that is about as large as all the others
FROZEN_TIP = 0.1  # diameters; a break-up that scatters less is one moment, or is lit by a stroboscope


@dataclass
class Movement:
    figures: dict[str, Any] = field(default_factory=dict)
    not_measured: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    drops: pd.DataFrame | None = None
    space_time: pd.DataFrame | None = None
    is_backwards: bool = False  # the water is seen to move towards the exit

    def put(self, key: str, value: float, *uncertainties: float) -> None:
        self.figures |= {key: float(value), f"u_{key}": math.hypot(*uncertainties)}

    @contextlib.contextmanager
    def trying(self, key: str) -> Iterator[None]:
        try:
            yield
        except CannotTell as reason:
            self.not_measured[key] = str(reason)


def movement(data: Collected, plan: Plan, *, unsteady: bool) -> Movement:
    return _Analysis(data, plan, unsteady).result


class _Analysis:
    def __init__(self, data: Collected, plan: Plan, unsteady: bool) -> None:
        self.data, self.plan, self.unsteady, self.result = data, plan, unsteady, Movement()
        self.pixel = 1 / plan.calibration.px_per_mm
        self.width = plan.first.quality.width * self.pixel
        self.u_scale = float(np.mean(plan.scale_uncertainty(plan.distances[::20])))
        self.u_scale = math.hypot(self.u_scale, plan.settings.plane_uncertainty)
        self.u_time = plan.settings.fps[1] / plan.settings.fps[0] if plan.settings.fps else 0.0
        self.u_edges = math.hypot(*data.frames[["u_edge_model_mm", "u_response_mm"]].median())
        self.clips = _at_one_interval(data.clips)
        self.no_time = "" if self.clips else NO_TIME
        # What one step leaves for the next.
        self.waves: Waves | None = None
        self.shift: Shift | None = None  # of the ripples
        self.drop_shift: float | None = None
        self.no_shift = self.no_drop_shift = CannotTell(NO_TIME)
        # Photos without times may be the frames of a film all the same, and then show each drop many times.
        self.related = self.clips or [self._without_repeats(clip) for clip in data.clips]
        self._find_shifts()
        self.stretch = self._stretch()
        self.flow = math.nan  # mm³/s
        self.drops = pd.DataFrame()
        for key, step in (
            ("wavelength_mm", self._waves),
            ("surface_velocity_m_s", self._velocity),
            ("pulsation_frequency_hz", self._pulsation),
            ("drop_diameter_mm", self._drop_sizes),
            ("drop_velocity_m_s", self._drop_velocity),
            ("drop_rate_hz", self._drop_rate),
        ):
            with self.result.trying(key):
                try:
                    step()
                except WrongRate as reason:
                    self.no_time = str(reason)
                    self.result.warnings.append(f"No velocity, frequency or rate is given. {reason}")
                    raise
        if self.clips:
            self.result.figures["frame_rate_hz"] = 1 / self.clips[0].interval
            # A changing jet is shown whole, and a steady one frame by frame, so that its ripples can be seen.
            self.result.space_time = _space_time((unsteady and data.overview.even_runs()) or self.clips)

    def _find_shifts(self) -> None:
        has_drops = any(len(drops) for clip in self.related for drops in clip.drops)
        try:
            self.shift = ripple_shift(self.related) if self.clips or has_drops else None
        except CannotTell as reason:
            self.no_shift, self.result.is_backwards = (
                reason,
                isinstance(reason, Backwards) and bool(self.clips),
            )
        try:
            if has_drops:
                self.drop_shift = self.shift.value if self.shift else drop_shift(self.related)
        except CannotTell as reason:
            self.no_drop_shift = reason

    def _stretch(self) -> Stretch:
        shift, line = self.shift.value if self.shift else self.drop_shift, self.plan.first.line
        if not (shift and self.clips):
            return Stretch()
        way = np.array(READING_WAYS[self.plan.tags.get("orientation", 1)])
        rows = (
            shift
            / self.pixel
            * (line.tangent(self.plan.first.along[-1] / 2) @ way)
            / (np.abs(way) @ self.plan.size)
        )
        found = stretch(float(rows), self.clips[0].interval, self.plan.settings.readout)
        if not self.plan.settings.readout and found.uncertainty > NOTABLE_STRETCH:
            self.result.warnings.append(
                "The water crosses the sensor's rows. If the camera has a rolling shutter, as phones do, "
                f"velocities and wavelengths may be off by up to {abs(rows):.0%}; their uncertainty allows "
                "for that. Turn the camera so that the jet runs along the picture's long side, or give "
                "--readout (0ms for a global shutter)."
            )
        return found

    def _waves(self) -> None:
        profiles = np.concatenate([clip.diameter[~self.data.repeats[clip.rows]] for clip in self.data.clips])
        waves = self.waves = regular_waves(self.plan.distances, profiles, self.pixel)
        put, liquid, diameter = self.result.put, self.plan.settings.liquid, waves.diameter / 1000
        length = waves.length / self.stretch.factor
        put("wavelength_mm", length, waves.u_length, self.u_scale * length, self.stretch.uncertainty * length)
        put("wave_growth_per_mm", waves.growth, waves.u_growth, self.u_scale * waves.growth)
        relative = math.hypot(self.u_scale, self.u_edges / waves.diameter)
        fastest = 1000 * liquid.fastest_wavelength(diameter)
        put("rayleigh_wavelength_mm", fastest, relative * fastest)
        rate, wider, longer = (
            liquid.growth_rate(diameter * (1 + d), (length + u) / 1000)
            for d, u in ((0, 0), (relative, 0), (0, waves.u_length))
        )
        put("rayleigh_growth_rate_per_s", rate, wider - rate, longer - rate)

    def _velocity(self) -> None:
        if self.no_time:
            raise CannotTell(self.no_time)
        if not self.shift:
            raise self.no_shift
        shift, liquid, put = self.shift, self.plan.settings.liquid, self.result.put
        along = self.plan.distances
        seen = len(self.plan.stations) + np.flatnonzero((along >= shift.reach[0]) & (along <= shift.reach[1]))
        diameter = math.sqrt(np.nanmean(self.data.squares["diameter"][seen]))  # of the mean section
        velocity = velocity_of(shift, self.clips[0].interval, diameter / 1000, self.waves, liquid)
        velocity /= self.stretch.factor
        self._check_rate(f"the ripples would move at {velocity:.2g} m/s")
        relative = math.hypot(
            shift.uncertainty / shift.value, self.u_scale, self.u_time, self.stretch.uncertainty
        )
        put("surface_velocity_m_s", velocity, relative * velocity)
        self.result.figures["surface_velocity_reach_mm"] = list(shift.reach)
        self.flow = 1000 * velocity * math.pi / 4 * diameter**2
        change = float(np.nanmedian(self.data.sd("diameter")[seen])) if self.unsteady else 0.0
        u_diameter = math.hypot(self.u_edges, self.u_scale * diameter, change)
        self.result.figures |= liquid.figures(
            uncertain(diameter, u_diameter, "diameter") / 1000, velocity * uncertain(1, relative, "velocity")
        )
        if self.waves:
            rate = 1000 * velocity * self.waves.growth
            put("wave_growth_rate_per_s", rate, 1000 * velocity * self.waves.u_growth, relative * rate)

    def _check_rate(self, finding: str) -> None:
        """Nothing in a slow-motion export tells it from a film in real time, so the user must."""
        if self.plan.settings.fps:
            return
        clip = self.clips[0]
        rate = np.ptp(self.data.frames["frame"].to_numpy()[clip.rows[[0, -1]]]) / np.ptp(clip.times)
        if rate < PLAYBACK_RATE:
            raise WrongRate(
                f"The file states {rate:.3g} frames a second, as slow-motion exports do, and then {finding}. "
                "Give the true rate with --fps, even if it is that one."
            )

    def _pulsation(self) -> None:
        if self.no_time:
            raise CannotTell(self.no_time)
        times, diameters, light = (
            self.data.frames[key].to_numpy(float) for key in ("time_s", "near_exit_mm", "background")
        )
        if self.data.is_retimed:  # between its clips, a long film's times are then only rough
            run, interval = self.clips[0].rows, self.clips[0].interval
        else:
            run = max(even_runs(times), key=len)
            interval = (times[run[-1]] - times[run[0]]) / (len(run) - 1)
        lamp = self._flicker(picked(light, run), interval)
        found = pulsation(picked(diameters, run), interval, self.pixel, self.plan.u_codec)
        if lamp and abs(found.frequency - lamp.frequency) * len(run) * interval < 1:
            raise CannotTell("The diameter changes in step with the light's flicker, and not with the water.")
        check_not_aliased(self.clips[0], found.frequency, self.shift.value if self.shift else None)
        self._check_rate(f"the jet would pulse at {found.frequency:.3g} Hz")
        put = self.result.put
        put("pulsation_frequency_hz", found.frequency, found.u_frequency, self.u_time * found.frequency)
        put("pulsation_amplitude_mm", found.amplitude, found.u_amplitude, self.u_scale * found.amplitude)
        if not self.shift:
            self.result.warnings.append(
                f"A pulsation faster than {0.5 / interval:.4g} Hz would look slower in this film (aliasing). "
                f"Check that {found.frequency:.4g} Hz stays the same at another frame rate."
            )

    def _flicker(self, light: np.ndarray, interval: float) -> Pulsation | None:
        try:
            found = flicker(light, interval)
        except CannotTell:
            return None
        self.result.warnings.append(
            f"The light flickers by {found.amplitude:.0%}, as lamps on the mains do, and that moves the "
            "edges a little. No pulsation is given at the flicker's frequency. Use daylight or a lamp on "
            "direct current."
        )
        return found

    def _drop_sizes(self) -> None:
        frames = self.data.measured("ending", "end_mm")
        if (frames["ending"] == "out of view").all():
            raise CannotTell("The jet does not break up in view.")
        if not (frames["ending"] == "broken").any():
            lost = frames["end_mm"][frames["ending"] != "out of view"].median()
            raise CannotTell(
                f"Whether the jet breaks up cannot be told: it is lost from sight near {lost:.3g} mm."
            )
        if not self.plan.first.quality.dark:
            raise CannotTell(
                "Drops that are lit from the front show only their glints. Light them from behind."
            )
        table = self.drops = drop_counts.drop_table(*self._drops_once())
        if table.empty:
            raise CannotTell("No whole, sharp drop of 3 px or more is in view.")
        table["diameter_mm"] /= np.cbrt(self.stretch.factor)
        sizes, is_main = table["diameter_mm"].to_numpy(), (table["kind"] == "main").to_numpy()
        place = self.data.frames.loc[table["row"], ["file", "frame"]].reset_index(drop=True)
        self.result.drops = place.join(table[["distance_mm", "diameter_mm"]]).assign(
            u_diameter_mm=self._u_drop(sizes), kind=table["kind"], sightings=table["sightings"]
        )
        self.result.figures |= {"drops": int(is_main.sum()), "satellites": int((~is_main).sum())}
        for key, chosen in (("drop", is_main), ("satellite", ~is_main), ("sauter", sizes > 0)):
            if chosen.any():
                mean = drop_counts.mean_diameter(sizes[chosen], sauter=key == "sauter")
                self.result.put(f"{key}_diameter_mm", *mean, float(self._u_drop(np.array(mean.value))))

    def _u_drop(self, sizes: np.ndarray) -> np.ndarray:
        """The part that all drops share. The correction for blur is good to about half of itself."""
        blur = np.nan_to_num(self.plan.first.quality.blur, nan=1.0) * self.pixel
        relative = math.hypot(self.u_scale, DROP_SHAPE, self.stretch.uncertainty / 3)
        return np.hypot(np.hypot(relative * sizes, self.u_edges), blur**2 / sizes)

    def _drops_once(self) -> tuple[list[Clip], float | None]:
        """Clips and their shift, if any, such that no drop is counted twice."""
        clips, is_unrelated = self.related, isinstance(self.no_shift, Unrelated)
        is_frozen = self.data.frames["break_up_mm"].std() < FROZEN_TIP * self.width
        if is_frozen or (self.clips and not (self.drop_shift or is_unrelated)):
            clips = clips if is_frozen else [without_specks(clip) for clip in clips]
            return [clip.of(np.argmax(list(map(len, clip.drops)), keepdims=True)) for clip in clips], None
        return [without_specks(clip) for clip in clips], self.drop_shift

    def _without_repeats(self, clip: Clip) -> Clip:
        repeats = self.data.repeats[clip.rows]
        drops = tuple(NO_DROPS if again else own for again, own in zip(repeats, clip.drops, strict=True))
        return replace(clip, drops=drops)

    def _drop_velocity(self) -> None:
        if reason := self.result.not_measured.get("drop_diameter_mm") or self.no_time:
            raise CannotTell(reason)
        if not self.drop_shift:
            raise self.no_drop_shift
        pace, interval = drop_counts.mean_pace(self.drops), self.clips[0].interval
        shift = Shift(*pace, None, (0.0, 0.0))
        velocity = velocity_of(shift, interval, self.width / 1000, None, self.plan.settings.liquid)
        velocity /= self.stretch.factor
        self._check_rate(f"the drops would move at {velocity:.2g} m/s")
        parts = pace.uncertainty / pace.value, self.u_scale, self.u_time, self.stretch.uncertainty
        self.result.put("drop_velocity_m_s", velocity, velocity * math.hypot(*parts))
        if math.isnan(self.flow):
            self.flow = 1000 * velocity * math.pi / 4 * self.width**2

    def _drop_rate(self) -> None:
        if reason := self.result.not_measured.get("drop_velocity_m_s"):
            raise CannotTell(reason)
        rate = drop_counts.rate(self.drops, self.flow)
        self.result.put("drop_rate_hz", *rate, self.u_time * rate.value)


def _at_one_interval(clips: list[Clip]) -> list[Clip]:
    """The even stretches of the clips that have the interval of the best measured, which comes first."""
    runs = sorted((run for clip in clips for run in clip.even_runs()), key=lambda run: -run.measured.sum())
    return [run for run in runs if abs(run.interval / runs[0].interval - 1) < SAME_INTERVAL]


def _space_time(clips: list[Clip]) -> pd.DataFrame | None:
    """Diameters, with a row for each time and a column for each distance."""
    clip = max(clips, key=lambda clip: clip.measured.sum())
    rows = slice(first := int(clip.measured.argmax()), first + CLIP_FRAMES)
    seen = np.flatnonzero(np.isfinite(clip.diameter[rows]).any(axis=0))
    if len(seen) < 2 or len(clip.times[rows]) < 2:
        return None
    places = slice(seen[-1] + 1)
    table = np.c_[clip.times[rows], clip.diameter[rows, places].astype(float).round(5)]
    return pd.DataFrame(table, columns=["time_s", *(f"{x:g}" for x in clip.distances[places])])
