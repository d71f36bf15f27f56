"""Whole scenes, and what is truly in them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from . import backgrounds, photographs, printing, solids, water
from .arc import Arc, Body, even, rounded
from .chance import Chance, blurred

Kind = Literal["lab", "everyday"]
Subject = Literal["jet", "dry", "drops", "rod", "ruler", "highlight", "empty"]
# A jet that changes the picture by less than this share of white cannot be seen, and is painted anew.
LEAST_VISIBLE = 0.035


@dataclass(frozen=True, eq=False)
class Painting:
    """A picture and its truth. Lengths are in pixels."""

    image: np.ndarray = field(repr=False)  # 8-bit RGB
    subject: Subject
    body: Body | None  # of the unbroken jet, or of the rod; it starts at the exit
    mask: np.ndarray = field(repr=False)  # the share of each pixel that shows the body
    exit: tuple[float, float] | None  # None unless a jet is seen to start

    @property
    def water(self) -> np.ndarray:
        return self.mask * (self.subject == "jet")

    @cached_property
    def middle(self) -> np.ndarray:
        """Points [place, xy] on the middle of the body, a pixel apart, as far as it is in the picture."""
        points = self._points[self._in_view]
        return np.c_[points.real, points.imag]

    @property
    def widths(self) -> np.ndarray:
        """Of the body, at each of those points."""
        return 2 * self.body.radius[self._in_view] if self.body else np.zeros(0)

    @cached_property
    def _points(self) -> np.ndarray:
        body = self.body
        return (
            body.arc.point(np.arange(len(body.radius)) + 0.5, body.middle) if body else np.zeros(0, complex)
        )

    @cached_property
    def _in_view(self) -> np.ndarray:
        x, y = np.round([self._points.real, self._points.imag]).astype(int)
        inside = (x >= 0) & (x < self.mask.shape[1]) & (y >= 0) & (y < self.mask.shape[0])
        inside[inside] = self.mask[y[inside], x[inside]] > 0.5
        return inside


def paint_scene(
    seed: int,
    size: tuple[int, int],
    width: float,
    kind: Kind,
    subject: Subject = "jet",
    *,
    exit_in_view: bool = True,
) -> Painting:
    """A scene of `size` (width, height) whose subject is about `width` pixels wide."""
    chance = Chance(seed)
    if kind == "lab":
        heading = chance.count(0, 3) * math.pi / 2 + chance.normal(0.06)
        heading = chance.between(0, math.tau) if chance.happens(0.2) else heading
        if size[0] > 2 * size[1]:  # a print that is cut to its jet
            heading = chance.count(0, 1) * math.pi + chance.normal(0.03)
        bend = chance.happens(0.25) * chance.normal(0.006)
    elif chance.happens(0.78):
        lean = chance.normal(0.06 if chance.happens(0.55) else 0.35)
        heading, bend = math.pi / 2 + lean, -lean * chance.between(0, 0.06)
    else:  # from a hose, a fountain or the side of a bottle
        side = chance.sign()
        heading = math.pi / 2 + side * chance.between(0.6, 2.6)
        bend = -side * chance.scale(0.005, 0.09)
    reach = math.hypot(*size)
    middle = complex(*(side / 2 + min(size) * chance.between(-0.2, 0.2) for side in size))
    way = complex(math.cos(heading), math.sin(heading))
    to_border = min(
        (middle.real if way.real > 0 else size[0] - middle.real) / (abs(way.real) + 1e-9),
        (middle.imag if way.imag > 0 else size[1] - middle.imag) / (abs(way.imag) + 1e-9),
    )
    inside = (to_border - 3) * chance.between(0, 1) ** (0.35 if kind == "lab" else 1)
    if kind == "lab" and chance.happens(0.3):  # a print shows no more of its nozzle than it must
        inside = max(inside, to_border - 2 - width * chance.scale(0.4, 3))
    back = inside if exit_in_view else to_border + width * chance.between(1, 8)
    curvature = float(np.clip(bend / width, -2 / (reach + back), 2 / (reach + back)))
    arc = Arc(middle - back * way, heading, curvature)
    return _painting(chance, size, arc, width, reach + back, kind, subject, strip=False)


def paint_strip(seed: int, size: tuple[int, int], width: float, kind: Kind, subject: Subject) -> Painting:
    """A narrow scene whose subject runs down the middle, as in a picture straightened along a rough path."""
    chance = Chance(seed, 1)
    top = size[1] * chance.between(0.05, 0.55) if chance.happens(0.58) else -width * chance.between(1, 14)
    length = size[1] - top + 8
    stray = width * (0.3 if chance.happens(0.2) else 0.1)
    first, middle, last = (chance.normal(stray) for _ in range(3))
    curvature = -4 * (first - 2 * middle + last) / length**2 / 2
    heading = math.pi / 2 - (last - first) / length - curvature * length / 2
    arc = Arc(complex((size[0] - 1) / 2 + first, top), heading, curvature)
    return _painting(chance, size, arc, width, length, kind, subject, strip=True)


def _painting(
    chance: Chance,
    size: tuple[int, int],
    arc: Arc,
    width: float,
    length: float,
    kind: Kind,
    subject: Subject,
    strip: bool,
) -> Painting:
    stage = (_Laboratory if kind == "lab" else _Room)(chance, size, width)
    picture, body, start_seen = stage.picture, None, False
    mask = np.zeros(picture.shape[:2], np.float32)
    if subject == "jet":
        body, mask, start_seen = _paint_flow(stage, arc, length, strip)
    elif subject == "rod":
        body = stage.paint_rod(arc, length)
        mask = body.mask(picture.shape)
    elif subject == "ruler":
        solids.paint_ruler(picture, chance, arc.onward(-length), width * chance.scale(1, 3), 2 * length)
    elif subject == "highlight":
        solids.paint_likeness(picture, chance, arc, width, length)
    elif subject in ("dry", "drops"):
        stage.paint_source(arc.onward(0, math.pi), width)
        if subject == "drops" and chance.happens(0.35):
            stage.paint_water(water.hanging_drop(chance, arc, width * chance.between(1, 1.5)))
        elif subject == "drops":
            stage.paint_water(water.drop_train(chance, arc, width * chance.between(0.4, 0.9), length))
    if chance.happens(0.1):
        backgrounds.paint_lettering(picture, chance)
    if isinstance(stage, _Laboratory) and chance.happens(0.4):
        paper = printing.margins(
            chance, picture.shape, min(size) / 6 if not strip else size[1] / 4, ends_only=strip
        )
        picture += paper[..., None] * (
            (chance.between(0.9, 1.05) if chance.happens(0.6) else stage.level) - picture
        )
        mask *= 1 - paper
    x, y = round(arc.start.real), round(arc.start.imag)
    near = math.ceil(0.3 * width) + 1
    start_seen = start_seen and 1 <= x < size[0] - 1 and 1 <= y < size[1] - 1
    start_seen = start_seen and mask[max(0, y - near) : y + near, max(0, x - near) : x + near].max() > 0.5
    image = printing.photographed(picture, chance, printed=kind == "lab", coarsest=min(width / 4.5, 3.5))
    return Painting(image, subject, body, mask, (arc.start.real, arc.start.imag) if start_seen else None)


def _paint_flow(
    stage: "_Room | _Laboratory", arc: Arc, length: float, strip: bool
) -> tuple[Body, np.ndarray, bool]:
    """The jet with its source and its end. Returns its body, its mask, and whether its start can be seen."""
    chance, picture, width = stage.chance, stage.picture, stage.width
    end = chance.pick({"leaves": 6, "breaks": 4 - 2 * stage.falling, "lands": 1 + 2 * stage.falling})
    intact = length if end == "leaves" else min(length, max(3 * width, length * chance.between(0.25, 0.8)))
    jet = water.shaped_jet(chance, arc, width, intact, falling=stage.falling, tame=strip)
    if end == "breaks":
        jet = water.pinched(chance, jet)
    if chance.happens(0.15):  # a wire, a joint or a shelf that runs along behind it
        line = Arc(
            complex(arc.point(0, chance.sign() * width * chance.between(0.62, 1.4))),
            arc.heading + chance.normal(0.012),
        )
        wire = Body(line.onward(-length), even(2 * length, max(0.4, width * chance.scale(0.025, 0.15))))
        wire.paint(picture, stage.solid_colour(), chance.between(0.3, 1))
    if chance.happens(0.15):  # a shelf or a board behind it, whose edge crosses it as a nozzle's face would
        edge = arc.onward(chance.between(min(2 * width, intact), intact), chance.pick({0: 1, math.pi: 2}))
        depth = width * chance.scale(1, 60)
        shelf = Body(Arc(edge.start, edge.heading + chance.normal(0.05)), even(depth, min(length, 130)))
        shelf.paint(picture, stage.solid_colour(), chance.between(0.2, 0.8))
    body, exit_width = jet.body, 2 * float(jet.body.radius[0])
    source = partial(stage.paint_source, arc.onward(0.6, math.pi), exit_width)
    in_front = stage.falling and chance.happens(0.5)
    start_seen = source() if in_front else False
    mask, before = body.mask(picture.shape), picture.copy()
    for _ in range(4):
        picture[:] = before
        stage.paint_water(jet)
        change = np.sqrt((((picture - before) ** 2).max(axis=2) * mask).sum() / (mask.sum() + 1e-6))
        if change > LEAST_VISIBLE:
            break
        stage.choose_look()
    if jet.frayed or chance.happens(0.15):
        rows = chance.generator.integers(len(body.radius), size=int(intact / width * chance.scale(1, 14)))
        rows = rows[jet.unrest[rows] >= 0.5 * jet.unrest.max()]
        aside = chance.generator.choice([-1, 1], len(rows)) * (
            0.95 + chance.generator.exponential(chance.scale(0.1, 1.2), len(rows))
        )
        points = arc.point(rows, aside * body.radius[rows])
        water.paint_spray(picture, chance, points, width * chance.scale(0.03, 0.2), arc.heading, stage.spray)
    onward = arc.onward(len(body.radius), curvature=arc.curvature)
    if end == "breaks" and not jet.frayed:
        stage.paint_water(water.drop_train(chance, onward, 2 * jet.size, length - intact + 1))
    elif end == "breaks" or (end == "lands" and stage.falling and chance.happens(0.5)):
        along = chance.generator.uniform(-0.3 * width, length - intact if end == "breaks" else 2 * width, 70)
        points = onward.point(along, chance.generator.normal(0, jet.size * chance.between(1, 4), 70))
        water.paint_spray(picture, chance, points, width * chance.scale(0.12, 0.5), arc.heading, stage.spray)
    elif end == "lands" and (not stage.falling or chance.happens(0.6)):
        solids.paint_obstacle(picture, chance, onward.onward(-1), width, stage.solid_colour())
    return body, mask, start_seen or (not in_front and source())


class _Room:
    """A tap, a hose or a bottle, in any light."""

    falling = True

    def __init__(self, chance: Chance, size: tuple[int, int], width: float) -> None:
        self.chance, self.width = chance, width
        self.picture = np.ascontiguousarray(backgrounds.room(chance, size, width), np.float32)
        photographs.paint_things(self.picture, chance, chance.pick({0: 5, 1: 2, 2: 1}))
        solids.paint_clutter(self.picture, chance, width, chance.pick({0: 4, 1: 3, 2: 2, 4: 1}))
        self.choose_look()

    def choose_look(self) -> None:
        self.spray = self.chance.colour(0.65, 1.1, self.chance.pick({0.02: 3, 0.08: 1}))
        if self.chance.happens(0.2):
            self.spray *= np.array([0.75, 0.92, 1.05], np.float32) ** self.chance.between(0.3, 1.4)
        if self.chance.happens(0.3):  # in dim light
            self.spray *= min(1.0, float(self.picture.mean()) * self.chance.between(1.3, 2) + 0.1)
        self.clear = self.chance.happens(0.55)

    def paint_water(self, jet: water.Jet) -> None:
        if self.clear:
            water.paint_clear(self.picture, self.chance, jet)
        else:
            water.paint_white(self.picture, self.chance, jet, self.spray)

    def paint_source(self, back: Arc, width: float) -> bool:
        solids.paint_tap(self.picture, self.chance, back, width)
        return True

    def paint_rod(self, arc: Arc, length: float) -> Body:
        return solids.paint_rod(
            self.picture, self.chance, arc, self.width, length * self.chance.between(0.5, 1.5)
        )

    def solid_colour(self) -> np.ndarray:
        return self.chance.colour()


class _Laboratory:
    """A nozzle against a backlight, or lit by a flash against the dark."""

    falling = False

    def __init__(self, chance: Chance, size: tuple[int, int], width: float) -> None:
        self.chance, self.width = chance, width
        self.light = chance.pick({"backlit": 6.5, "flash": 2.6, "room": 1.3})
        level = chance.between(0.02, 0.3) if self.light == "flash" else chance.between(0.4, 1.05)
        if self.light == "backlit" and chance.happens(0.1):  # a high-speed camera is short of light
            level = chance.between(0.15, 0.4)
        self.picture = backgrounds.lamp(chance, size, width, level)
        self.level = self.picture.mean(axis=(0, 1))
        self.shadow = chance.colour(1, 1, 0.03) * level * chance.scale(0.03, 0.55)
        self.choose_look()
        if chance.happens(0.2):  # dust, or drops on a window
            specks = np.array([chance.place(self.picture) for _ in range(chance.count(3, 60))])
            water.paint_spray(self.picture, chance, specks, chance.scale(0.5, 1 + 0.3 * width), 0, self.spray)

    def choose_look(self) -> None:
        self.spray = self.chance.colour(0.5, 1.4, 0.02) if self.light == "flash" else self.shadow

    def paint_water(self, jet: water.Jet) -> None:
        if self.light == "backlit":
            water.paint_backlit(self.picture, self.chance, jet, self.shadow)
        elif self.light == "flash" and self.chance.happens(0.75):
            water.paint_white(self.picture, self.chance, jet, self.spray)
        else:
            water.paint_clear(self.picture, self.chance, jet)

    def paint_source(self, back: Arc, width: float) -> bool:
        chance = self.chance
        if self.light == "flash" and chance.happens(0.5):  # unlit, but for a streak along it
            streak = Body(back, even(max(self.picture.shape), width * chance.between(0.03, 0.2)))
            streak.paint(self.picture, self.spray, chance.happens(0.5) * chance.between(0.1, 0.5))
            return True
        material = solids.Material.drawn(chance)
        if self.light == "backlit" and chance.happens(0.75):
            material = solids.Material.plain(
                self.shadow * (1 if chance.happens(0.6) else chance.scale(0.4, 1.6))
            )
            if chance.happens(0.25):  # of glass, or with a sheen
                core = np.abs(np.linspace(-1, 1, 64)) < chance.between(0.15, 0.6)
                sheen = blurred(core.astype(np.float32)[:, None], chance.scale(1, 9)) * chance.between(
                    0.1, 0.8
                )
                material = replace(material, section=material.section + sheen, grain=chance.scale(0.01, 0.15))
        before = self.picture.copy()
        solids.paint_nozzle(self.picture, chance, back, width, material)
        if self.light == "backlit" and chance.happens(0.18):  # of glass or plastic, with its bore showing
            self.picture += chance.between(0.1, 0.5) * (before - self.picture)
            bore = Body(
                back.onward(width * chance.between(0, 2)),
                even(max(before.shape), width * chance.between(0.35, 0.6)),
            )
            lines = np.where(np.abs(bore.across) > chance.between(0.3, 0.7), 0, 1)[..., None]
            covered = self.picture.copy()
            bore.paint(covered, self.shadow + lines * (self.level - self.shadow), chance.between(0.2, 0.6))
            in_nozzle = np.abs(self.picture - before).max(axis=2, keepdims=True) > 0.02
            self.picture[:] = np.where(in_nozzle, covered, self.picture)
        return True

    def paint_rod(self, arc: Arc, length: float) -> Body:
        """It has no holder in view: against a backlight, a rod in a holder is just like a smooth jet."""
        chance = self.chance
        arc = Arc(arc.start, arc.heading).onward(-length)
        body = Body(arc, rounded(even(length * chance.between(1.5, 2.5), self.width / 2), 0, self.width / 4))
        material = chance.pick({0: 3, 1: 1, 2: 1})
        choices: list[Callable[[], solids.Material]] = [
            partial(solids.Material.plain, self.spray),
            partial(solids.Material.drawn, chance),
            partial(solids.Material.glass, chance),
        ]
        choices[material]().paint(self.picture, body, chance)
        if chance.happens(0.25):  # a line of a grid, or the edge of a plate
            crossing = Arc(complex(arc.point(length * chance.between(1, 1.6))), arc.heading + math.pi / 2)
            choices[0]().paint(
                self.picture, Body(crossing.onward(-length), even(2 * length, self.width / 2)), chance
            )
        return body

    def solid_colour(self) -> np.ndarray:
        return self.shadow
