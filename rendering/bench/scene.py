"""A whole bench as linear light, and what is truly in it."""

import math
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from ..painted.arc import Arc, Body
from ..painted.chance import Chance
from . import shapes
from .bodies import Finish, Setting, Surface, along_rows, cover_and_light, drop_sprite, water_light
from .shapes import STEP
from .surroundings import LIGHTINGS, Lighting, Surroundings, bar, surroundings

UNEVEN_EXPOSURES = 6  # shapes that a long exposure is the mean of


@dataclass(frozen=True, eq=False)
class BenchScene:
    """Lengths are in pixels. `radius`, `middle` and `covered` are at each of `along`, from the exit."""

    light: np.ndarray = field(repr=False)  # [row, column, channel]
    lighting: Lighting
    arc: Arc
    along: np.ndarray = field(repr=False)
    radius: np.ndarray = field(repr=False)  # 0 where there is no water
    middle: np.ndarray = field(repr=False)
    covered: np.ndarray = field(repr=False)  # by a bucket, or by a post in front
    unbroken: float

    @property
    def body(self) -> Body:
        """The unbroken jet."""
        places = np.arange(max(2, math.floor(min(self.unbroken, self.along[-1])))) + 0.5
        return Body(self.arc, *(np.interp(places, self.along, each) for each in (self.radius, self.middle)))


def bench_scene(
    chance: Chance,
    size: tuple[int, int],
    width: float,
    arc: Arc,
    *,
    channels: int = 1,
    lighting: Lighting | None = None,
    clutter: float = 0.33,
    obstacles: float = 0.18,
    wet: bool = True,
    yaw: float | None = None,
) -> BenchScene:
    """A picture of `size` (width, height). A jet that is `width` px wide leaves its nozzle along the arc.

    `obstacles` is the share of plain jets that run into a bucket or a plate. A spear nozzle's does so more
    often. `yaw` is the angle in radians by which the camera looks upstream, into the nozzle.
    """
    columns, rows = np.arange(size[0], dtype=np.float32), np.arange(size[1], dtype=np.float32)[:, None]
    x, y = (np.asarray(each / width, np.float32) for each in arc.coordinates(columns, rows))
    span = float(x.min()), max(float(x.max()), 1.0)
    distance = chance.scale(25, 160) * max(1, (span[1] - span[0]) / 14)
    yaw = chance.happens(0.15) * chance.normal(0.1) if yaw is None else yaw
    camera = chance.between(1.5, 5.5) if span[0] < 0 else chance.between(*span)
    camera += yaw * distance
    lighting = lighting or chance.pick(LIGHTINGS)
    room = surroundings(chance, channels, lighting, span, distance, clutter)
    aside = np.float32(yaw)  # the wall stands behind the jet as the camera sees it
    light = room.light(x, y, ((x - camera) / distance + aside, y / distance, np.ones_like(x)), in_room=False)
    stage = _Stage(chance, room, light, x, y, width, (camera, distance), yaw)
    water = shapes.water(chance, span[1])
    end = stage.paint(water, obstacles, wet=wet)
    stations = shapes.stations(span[1])
    covered = stations >= end
    if chance.happens(0.12 * clutter):
        angle, place = math.pi / 2 + chance.normal(0.1), chance.between(1.5, max(span[1], 2))
        post = bar(chance, channels, float(room.dome.mean()), 0, angle, -place, chance.scale(0.05, 0.8))
        post.paint(light, x, y)
        covered |= np.abs(stations * math.sin(angle) - place) < post.radius
    picture = np.ascontiguousarray(light.transpose(1, 2, 0), np.float32)
    stage.paint_drops(picture, arc, water, span)
    radius, middle = (width * each for each in (water.radius * wet, water.middle))
    unbroken = width * min(water.unbroken, end)
    return BenchScene(picture, lighting, arc, width * stations, radius, middle, covered, unbroken)


@dataclass(frozen=True)
class _Stage:
    """The picture so far, [channel, row, column], and the place (x, y) of each of its pixels."""

    chance: Chance
    room: Surroundings
    light: np.ndarray
    x: np.ndarray
    y: np.ndarray
    width: float
    camera: tuple[float, float]
    yaw: float

    def paint(self, water: shapes.Water, obstacles: float, *, wet: bool) -> float:
        """The nozzle, the water and what it runs into. Returns the station at which it does that."""
        chance, length = self.chance, float(self.x.max())
        finish = Finish.drawn(chance, self.room)
        back = shapes.stations(max(-float(self.x.min()), 0.1))
        outer = shapes.nozzle(chance, back)
        lean = -self.camera[0] / self.camera[1]  # of the rays at the exit; if negative, they see the face
        along, aside = np.full((1, 1), 0.95, np.float32), np.full((1, 1), -0.2, np.float32)
        face = finish.light((along, aside, aside))
        face *= chance.scale(0.3, 1.2)
        spear = np.zeros(len(water.radius), np.float32)
        if water.radius[24:48].max(initial=0) < 0.48 and chance.happens(0.4):
            thickest, along_spear = chance.between(0.18, 0.34), STEP * np.arange(len(spear), dtype=np.float32)
            spear = thickest * (1 - along_spear / chance.between(0.3, 0.9))
        if lean < 0:
            self._paint_nozzle(finish, outer, lean, face)
        if wet:
            other = Finish.drawn(chance, self.room) if spear.any() else finish
            camera = self.camera[0] - self.yaw * self.camera[1], self.camera[1]
            self._paint_water(
                water, Setting(self.room, camera, outer[0], face, np.maximum(spear, 0), other), lean
            )
        if lean >= 0:
            self._paint_nozzle(finish, outer, lean, face)
        if length < 3.5 or not chance.happens(obstacles + 0.27 * spear.any()):
            return math.inf
        end = chance.between(max(3, 0.6 * length), length - 0.2)
        radius = shapes.obstacle(chance, shapes.stations(length - end))
        self._paint_solid(Finish.drawn(chance, self.room), radius, self.x - end, chance.normal(0.25), way=1)
        return end

    def _paint_nozzle(self, finish: Finish, outer: np.ndarray, lean: float, face: np.ndarray) -> None:
        if self.x.min() > 1:
            return
        bulge = abs(lean) * np.sqrt(np.maximum(outer[0] ** 2 - self.y**2, 0), dtype=np.float32)
        cover = self._paint_solid(finish, outer, bulge - self.x, 0.0, way=-1)
        if lean < 0:
            on_face = np.clip((self.x + bulge) * self.width + 0.5, 0, 1) * np.minimum(
                2 * bulge * self.width, 1
            )
            self.light[:] += cover * on_face * (face - self.light)

    def _paint_solid(
        self, finish: Finish, radius: np.ndarray, onward: np.ndarray, middle: float, way: int
    ) -> np.ndarray:
        """A body whose radius is given from `onward` = 0 on, in this `way` along x. Returns its cover."""
        part = self._window(
            (onward > -1 / self.width) & (np.abs(self.y - middle) < radius.max() + 2 / self.width)
        )
        whole = np.zeros(self.x.shape, np.float32)
        if not whole[part].size:
            return whole
        onward, coarse = np.ascontiguousarray(onward[part]), radius[::4].astype(np.float32)
        coarse = np.r_[coarse, coarse[-1]]
        surface = Surface(way * 4 * STEP * np.arange(len(coarse), dtype=np.float32), coarse, 0 * coarse)
        own = np.maximum(along_rows(radius, onward / STEP), 1e-4)
        rows = np.clip(onward / (4 * STEP), 0, len(coarse) - 1)
        table = finish.light(surface.front(48)[2])
        cover, light = cover_and_light(table, rows, (self.y[part] - middle) / own, 0.5 / self.width / own)
        begun = np.clip(onward * self.width + 0.5, 0, 1)
        self.light[:, *part] += begun * (light - cover * self.light[:, *part])
        whole[part] = begun * cover
        return whole

    def _paint_water(self, water: shapes.Water, setting: Setting, lean: float) -> None:
        chance, width = self.chance, self.width
        reach = float((water.radius + np.abs(water.middle)).max()) + 0.1 + 2 / width
        part = self._window((self.x > -0.3) & (np.abs(self.y) < reach))
        x, y, behind = np.ascontiguousarray(self.x[part]), self.y[part], self.light[:, *part]
        if not x.size:
            return
        skip = max(3, round(1 / STEP / width))
        first = max(0, math.floor((float(x.min()) - 1) / STEP))
        kept = slice(first, None, skip)
        stations = STEP * np.arange(len(water.radius), dtype=np.float32)
        surface = Surface(stations[kept], water.radius[kept], water.middle[kept])
        setting = replace(setting, spear=setting.spear[kept].astype(np.float32))
        columns = int(np.clip(2.2 * width, 40, 220))
        if chance.happens(0.05) and math.isinf(water.unbroken) and width > 36:  # a pin, or a wire
            table = setting.spear_finish.light(surface.front(columns)[2])
        else:
            table = water_light(chance, surface, setting, columns, water.roughness)
        if chance.happens(0.4):  # a glint or a ripple that is smaller than a pixel is hit or missed
            table *= 1 + chance.scale(0.01, 0.12) * chance.generator.standard_normal(
                table.shape[1:], np.float32
            )
        table = np.minimum(table, chance.scale(1.5, 6))
        rows = np.clip((x / STEP - first) / skip, 0, len(surface.x) - 1)
        smear = (
            chance.happens(0.06) * chance.scale(0.005, 0.04) * np.clip(stations / 6, 0, 1.3) * water.radius
        )
        turns = np.arange(UNEVEN_EXPOSURES) * math.tau / UNEVEN_EXPOSURES if smear.any() else [0.0]
        added = np.zeros_like(behind)
        for turn in turns:
            radius = np.maximum(along_rows(water.radius + 2 * smear * math.sin(turn), x / STEP), 1e-5)
            across = (y - along_rows(water.middle + 2 * smear * math.cos(turn), x / STEP)) / radius
            cover, light = cover_and_light(table, rows, across, 0.5 / width / radius)
            near_rim = lean * radius * np.sqrt(np.maximum(1 - across**2, 0))
            added += np.clip((x - np.minimum(near_rim, 0)) * width + 0.5, 0, 1) * (light - cover * behind)
        behind += added / len(turns)

    def paint_drops(
        self, picture: np.ndarray, arc: Arc, water: shapes.Water, span: tuple[float, float]
    ) -> None:
        """Spray, ligaments, or drops on a window."""
        chance = self.chance
        kind = chance.pick({"none": 5.5, "spray": 2, "window": 2, "touching": 0.8})
        if kind == "none":
            return
        sprite, size = (
            drop_sprite(self.room, sum(span) / 2),
            chance.scale(0.025, 0.07) * (1 + 0.3 * (kind == "window")),
        )
        if kind == "window" and chance.happens(0.3):
            sprite = cv2.GaussianBlur(
                np.pad(sprite, ((12, 12), (12, 12), (0, 0))), (0, 0), chance.scale(1, 6)
            )
            size *= 2
        reach = min(float(np.abs(self.y).max()), 3)
        density = {"spray": chance.scale(0.3, 5), "window": chance.scale(0.7, 4), "touching": 0.3}[kind]
        for _ in range(min(round(density * 2 * reach * (span[1] - span[0])), 160)):
            x, y = chance.between(*span), chance.between(-reach, reach)
            radius, at = (
                size * math.exp(chance.normal(0.45)),
                int(np.clip(x / STEP, 0, len(water.radius) - 1)),
            )
            if kind == "touching":
                y = water.middle[at] + chance.sign() * (water.radius[at] + radius * chance.between(-0.3, 1.5))
            if kind == "window" or x > 0.3:
                stretch = chance.scale(0.4, 2.5) if kind == "touching" else 1.0
                _paste(
                    picture,
                    sprite,
                    complex(arc.point(x * self.width, y * self.width)),
                    radius * self.width,
                    stretch,
                )

    @staticmethod
    def _window(mask: np.ndarray) -> tuple[slice, slice]:
        left, top, columns, rows = cv2.boundingRect(mask.view(np.uint8))
        return slice(top, top + rows), slice(left, left + columns)


def _paste(picture: np.ndarray, sprite: np.ndarray, centre: complex, radius: float, stretch: float) -> None:
    size = max(1, round(2 * radius * stretch)), max(1, round(2 * radius / stretch))
    left, top = round(centre.real - size[0] / 2), round(centre.imag - size[1] / 2)
    if min(left, top) < 0 or left + size[0] > picture.shape[1] or top + size[1] > picture.shape[0]:
        return
    drop = cv2.resize(sprite, size, interpolation=cv2.INTER_AREA) * min(1.0, 4 * radius**2)
    patch = picture[top : top + size[1], left : left + size[0]]
    patch += drop[..., :-1] - drop[..., -1:] * patch
