"""What each section needs of itself and of the others, checked before any photo is read."""

from collections.abc import Iterator

from jetmeasure.experiment.schema import (
    CalibrationSection,
    CheckSection,
    NozzleSection,
    Sections,
    SupplySection,
)

_EXAMPLES = {"pressure": "3.05 bar", "pipe": "34 mm", "bore": "11.1 mm"}


def shortfalls(sections: Sections) -> Iterator[str]:
    """Sentences that say what to add or remove."""
    jet, nozzle = sections.jet, sections.nozzle or NozzleSection()
    if not sections.given("calibration", "jet", "plan", "supply", "runner", "parts") and not nozzle.given():
        yield "There is nothing to run. Add [calibration] and [jet] for photos, or [nozzle] for readings."
    if jet and not (jet.photos or jet.diameters):
        yield '[jet] needs photos = "FOLDER", or diameters = "TABLE" if they were measured by hand.'
    if jet and jet.photos and not sections.calibration:
        yield 'The photos need a scale. Add [calibration] with photo = "FILE", or with px_per_mm.'
    if jet and not all(each.file and each.reason for each in jet.leave_out or ()):
        yield 'Each entry of jet.leave_out needs both, like { file = "IMG_7.jpg", reason = "a splash" }.'
    if jet and not all(each.file and each.edges for each in jet.by_hand or ()):
        yield 'Each entry of jet.by_hand needs both, like { file = "a.jpg", edges = [400, 210, 400, 312] }.'
    has_photos = bool(jet and jet.photos)
    if sections.calibration:
        yield from calibration_shortfalls(sections.calibration)
    if (
        sections.calibration
        and sections.calibration.target == "nozzle"
        and not (sections.calibration.photo or has_photos)
    ):
        yield 'The nozzle as the reference needs a photo of its jet. Add [jet] with photos = "FOLDER".'
    if check := sections.check:
        if not sections.calibration:
            yield "[check] tests a scale. Add [calibration]."
        yield from check_shortfalls(check, has_photos=has_photos)
    if sections.plan:
        yield from _plan(sections, nozzle)
    else:
        yield from nozzle_shortfalls(nozzle, measured=jet is not None, photographed=has_photos)
    if (
        nozzle.has_flow
        and (sections.supply or sections.runner)
        and not (jet or nozzle.given("jet", "cc", "cv"))
    ):
        yield "[nozzle] needs two of: flow; the jet's size (a [jet] section, jet or cc); cv."
    if jet and jet.stations and nozzle.station not in (None, *jet.stations):
        yield f"nozzle.station is {nozzle.station:g} mm, which is not one of jet.stations. Add it to them."
    if sections.supply:
        yield from _supply(sections.supply)
        if sections.design and sections.design.head:
            yield "design.head and [supply] both set the net head. Keep one."
    if sections.river and not (sections.river.flows and sections.runner and sections.supply):
        yield '[river] needs flows = "TABLE", a [supply] with its gross_head, and a [runner] section.'
    if sections.parts and not sections.runner:
        yield "[parts] needs a [runner] section, even an empty one."


def check_shortfalls(check: CheckSection, *, has_photos: bool) -> Iterator[str]:
    if bool(check.photo) != bool(check.pin) or not (check.pin or check.nozzle):
        yield '[check] needs photo = "FILE" with pin = "6 mm", or nozzle = "20 mm", its outside diameter.'
    if check.nozzle and not has_photos:
        yield 'check.nozzle is measured in the photos of the jet. Add [jet] with photos = "FOLDER".'


def calibration_shortfalls(section: CalibrationSection) -> Iterator[str]:
    if section.reference_offset and not section.camera_distance:
        yield 'calibration.reference_offset needs camera_distance, from the lens to the jet, like "0.6 m".'
    if section.file or section.px_per_mm:
        return
    if section.target == "nozzle":
        if not section.length:
            yield 'Fill in calibration.length, the outside diameter of the nozzle, like "20 mm".'
    elif not section.photo:
        yield (
            'Fill in [calibration]: photo = "FILE", the photo of a ruler, grid or pin; '
            "or px_per_mm, if you know the scale."
        )
    elif not (section.target or section.points):
        yield 'Fill in calibration.target: "ruler", "checker", "dots", "pin" or "nozzle". Or give points.'
    elif section.points and not section.length:
        yield 'Fill in calibration.length, the distance between the two points, like "50 mm".'
    elif section.target == "pin" and not section.length:
        yield 'Fill in calibration.length, the diameter of the pin, like "6 mm".'
    elif section.target in ("ruler", "checker", "dots") and not section.pitch:
        meaning = {"ruler": "smallest tick", "checker": "side of a square", "dots": "spacing of the dots"}
        yield (
            f"Fill in calibration.pitch, the {meaning[section.target]}, as measured on your target. "
            'Write it like pitch = "2.5 mm", with no # before it.'
        )


def nozzle_shortfalls(section: NozzleSection, *, measured: bool, photographed: bool) -> Iterator[str]:
    """Photos may stand in for the flow: by the jet's shape, or in a film by its ripples."""
    if measured and (known := list(section.given("jet", "cc"))):
        yield f"nozzle.{known[0]} stands in for a measured jet, and there is a [jet] section too. Keep one."
    if section.station is not None and not measured:
        yield "nozzle.station needs a [jet] section to read the diameter from."
    if section.readings and section.points:
        yield "nozzle.readings and nozzle.points both give flows at several pressures. Keep one."
    if section.mass and not section.time:
        yield 'nozzle.mass needs the time in which it was collected, like time = "30 s".'
    if section.has_table and not section.bore:
        yield '[nozzle] also needs a line like bore = "11.1 mm".'
    if not section.has_table and (unused := list(section.given("flow_uncertainty", "pressure_uncertainty"))):
        yield f"nozzle.{unused[0]} is for a table of readings. Give a single reading its own, with +-."
    if section.shape and not (section.has_flow or section.has_table):
        yield "nozzle.shape is for a measured discharge coefficient, which needs the flow or the readings."
    if section.jet_drop and not (section.is_driven and (measured or section.jet)):
        yield "nozzle.jet_drop needs the jet's diameter at that place, and the pressure or the head."
    if not (section.has_flow or section.is_driven):
        return
    yield from _inlet(section)
    known_count = section.has_flow + bool(measured or section.jet or section.cc) + bool(section.cv)
    if known_count < 2 and not (photographed or section.has_flow):
        yield "[nozzle] needs two of: flow; the jet's size (a [jet] section, jet or cc); cv."
    if known_count > 2:
        yield "The flow and the jet's size already fix nozzle.cv. Leave one of the three out."


def _inlet(section: NozzleSection) -> Iterator[str]:
    given = {*section.given(), *["pressure"] * section.is_driven, *["pipe"] * bool(section.head)}
    if missing := [f'{key} = "{like}"' for key, like in _EXAMPLES.items() if key not in given]:
        yield f"[nozzle] also needs lines like {' and '.join(missing)}."


def _plan(sections: Sections, nozzle: NozzleSection) -> Iterator[str]:
    if sections.jet or nozzle.has_flow or nozzle.given("jet", "readings", "points"):
        yield "[plan] is for before the experiment. Remove it, now that the jet or the flow is measured."
    if sections.plan and not (sections.plan.px_per_mm and sections.plan.flow_uncertainty):
        yield '[plan] needs lines like px_per_mm = 10 and flow_uncertainty = "1 %".'
    yield from _inlet(nozzle)


def _supply(section: SupplySection) -> Iterator[str]:
    for number, pipe in enumerate(section.pipes or (), 1):
        if not (pipe.length and pipe.diameter):
            yield f'Pipe {number} of [supply] needs a diameter and a length (length = "?" to have it found).'
    pump = section.pump
    if pump and not (pump.points or pump.table or pump.rig or (pump.power and pump.efficiency)):
        yield "[supply.pump] needs its curve (points, table or rig), or both power and efficiency."
