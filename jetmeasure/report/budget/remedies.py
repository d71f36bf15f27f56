"""What to do about each source of uncertainty, by the label that budgets give it."""

from jetmeasure.calibration import Calibration

SOURCES = {
    "jet diameter: scatter": "Measure more frames: four times as many independent ones halve the scatter of "
    "the mean diameter.",
    "jet diameter: scale": "Improve the scale: use an accurate target that fills the picture, square to the "
    "camera.",
    "jet diameter: reference plane": "Hold the reference closer to the jet's own plane, or move the camera "
    "further away and zoom in.",
    "jet diameter: camera response": "Make the camera's tone curve known: shoot RAW, or state "
    "the response if you know it.",
    "jet diameter: edge model": "Make the jet's edges sharper in the photos: light it from behind with a "
    "small, even lamp, focus with care, do not overexpose, and let it fill more pixels.",
    "jet diameter: origin": "Show the nozzle's lip more clearly, or give the origin yourself.",
    "flow": "Measure the flow more closely, for example by collecting or weighing water for a longer time.",
    "pressure": "Read the pressure from a better gauge: a calibrated one, in the upper part of its range.",
    "flow from the jet's shape": "Measure the flow; or show more of the jet, calibrate on a grid, and find "
    "the direction of gravity from a plumb line.",
    "volume": "Collect more water, or weigh it.",
    "time": "Collect water for a longer time.",
    "head": "Read the tank's level more closely, or fill it higher.",
    "jet drop": "Level the camera, or use a station nearer to the exit.",
    "scatter of the readings": "Take more readings, and let the flow settle before each.",
    "bore": "Measure the bore more closely, with pin gauges or a bore micrometer.",
    "jet diameter": "Measure the jet's diameter more closely.",
    "velocity coefficient": "Measure the nozzle's velocity coefficient instead of estimating it.",
    "pipe diameter": "Measure the pipe's inside diameter instead of taking the nominal one.",
    "pump curve fit": "Give more points of the pump's curve, above all near the operating point.",
    "handbook fittings": "Replace the handbook's loss coefficients by the makers' own, or measure the loss "
    "across the fittings.",
    "friction formula": "Measure the pipe's loss at one flow, and give its friction factor.",
    "butterfly valve model": "Give the valve maker's loss coefficient instead of the estimate.",
    "assumed velocity coefficient": "Measure the nozzle, or give its velocity coefficient: it was assumed.",
    "assumed bucket friction": "Give the buckets' friction factor from a test: it was assumed.",
    "assumed size loss": "Test the runner, or one like it, and give that test: its splash was estimated.",
    "step-up formula": "Test a runner nearer to this size and head.",
    "tested efficiency": "Measure the test's torque, flow and head more closely.",
    "assumed mechanical efficiency": "Give the mechanical efficiency from a test: it was assumed.",
}
# These are for diameters that were measured by hand, where the table's stated uncertainty stands under two
# labels.
BY_HAND = {
    "jet diameter: scatter": "Take more readings: four times as many independent ones halve the scatter of "
    "the mean diameter.",
    "jet diameter: scale": "Check the scale or the instrument that the diameters were read with.",
    "jet diameter: edge model": "Read the diameters with a finer instrument, or calibrate it.",
}
# The advice depends on the largest part of the calibration's own budget.
SCALE = {
    "marks": "Improve the scale with a longer, sharper target, which gives more marks to fit.",
    "change of scale": "Hold the target square to the camera: its scale changes from one side to the other.",
    "foreshortening": "Hold the target square to the camera: it seems to be tilted.",
    "edge model": "Calibrate on a ruler or a grid: the two edges of a pin fix the scale less well.",
    "mirroring": "Calibrate on a ruler or a grid: a shiny pin mirrors the lamp, and then looks thinner.",
    "lens": "Put the nozzle nearer to the middle of the picture, or calibrate on a grid.",
    "zoom": "Take the reference photo again, with the zoom and the focus of the jet's photos.",
    "check on the pin": "Find out why the pin measures wrong. The warning names the likely causes.",
    "check on the nozzle": "Find out why the nozzle measures wrong. The warning names the likely causes.",
    "pitch": "Use a target whose spacing is known more closely.",
    "length": "Measure the reference's length more closely.",
    "response": "Calibrate on a ruler or a grid: a pin's width depends on the camera's tone curve.",
}


def remedy(source: str, calibration: Calibration | None = None, *, by_hand: bool = False) -> str:
    """One sentence.

    >>> remedy("gross head")
    'Determine the gross head more closely.'
    """
    if by_hand and source in BY_HAND:
        return BY_HAND[source]
    if source == "jet diameter: scale" and calibration and calibration.budget:
        return SCALE.get(calibration.budget[0][0], SOURCES[source])
    return SOURCES.get(source, f"Determine the {source} more closely.")
