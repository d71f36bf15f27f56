"""The name and the unit under which each output key is shown, on pages and in the terminal."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from jetmeasure.uncertain import FROM_SI, rounded

NOTHING = rounded(None)
LABELS = {
    # The photos
    "px_per_mm": ("Scale", "px/mm"),
    "vena_contracta_diameter_mm": ("Vena contracta", "mm"),
    "vena_contracta_distance_mm": ("Its distance from the exit", "mm"),
    "spreading_angle_deg": ("Spreading of the body, full angle", "°"),
    "envelope_angle_deg": ("Outer envelope of the spray, full angle", "°"),
    "axis_deviation_deg": ("Axis deviation", "°"),
    "break_up_length_mm": ("Break-up length", "mm"),
    "profile_length_mm": ("Length measured", "mm"),
    "shape_velocity_m_s": ("Exit velocity, by the jet's shape", "m/s"),
    "shape_flow_m3_s": ("Flow, by the jet's shape", "l/s"),
    # What moves
    "frame_rate_hz": ("Frame rate", "Hz"),
    "surface_velocity_m_s": ("Surface velocity", "m/s"),
    "pulsation_frequency_hz": ("Pulsation", "Hz"),
    "pulsation_amplitude_mm": ("Its amplitude on the diameter", "mm"),
    "wavelength_mm": ("Wavelength", "mm"),
    "rayleigh_wavelength_mm": ("Rayleigh's fastest wavelength", "mm"),
    "wave_growth_per_mm": ("Growth of the waves along the jet", "1/mm"),
    "wave_growth_rate_per_s": ("Growth rate of the waves", "1/s"),
    "rayleigh_growth_rate_per_s": ("Rayleigh's rate for their length", "1/s"),
    "drops": ("Main drops counted", ""),
    "drop_diameter_mm": ("Drop diameter", "mm"),
    "drop_velocity_m_s": ("Drop velocity", "m/s"),
    "drop_rate_hz": ("Drop rate", "Hz"),
    "satellites": ("Satellites counted", ""),
    "satellite_diameter_mm": ("Satellite diameter", "mm"),
    "sauter_diameter_mm": ("Sauter mean diameter", "mm"),
    "jet_reynolds_number": ("Reynolds number of the jet", ""),
    "weber_number": ("Weber number", ""),
    "ohnesorge_number": ("Ohnesorge number", ""),
    "break_up_regime": ("Expected break-up regime", ""),
    # The nozzle
    "flow_m3_s": ("Flow", "l/s"),
    "pressure_pa": ("Gauge pressure", "kPa"),
    "pipe_diameter_m": ("Pipe diameter", "mm"),
    "bore_m": ("Bore", "mm"),
    "jet_diameter_m": ("Jet diameter", "mm"),
    "contraction_coefficient": ("Contraction coefficient Cc", ""),
    "velocity_coefficient": ("Velocity coefficient Cv", ""),
    "surface_velocity_coefficient": ("Cv from the surface velocity", ""),
    "discharge_coefficient": ("Discharge coefficient Cd", ""),
    "loss_coefficient": ("Loss coefficient, on pipe velocity", ""),
    "loss_coefficient_on_jet": ("Loss coefficient, on jet velocity", ""),
    "efficiency": ("Efficiency", "%"),
    "net_head_m": ("Net head", "m"),
    "head_loss_m": ("Head lost in the nozzle", "m"),
    "jet_velocity_m_s": ("Jet velocity", "m/s"),
    "jet_energy_j_kg": ("Jet energy", "J/kg"),
    "jet_power_w": ("Jet power", "W"),
    "force_on_nozzle_n": ("Force on the nozzle", "N"),
    # The supply
    "head_m": ("Head", "m"),
    "pipe_loss_m": ("Head lost in the pipes", "m"),
    "nozzle_loss_m": ("Head lost in the nozzle", "m"),
    "pump_speed_rpm": ("Pump speed for the design flow", "rpm"),
    "pump_speed_ratio": ("Pump speed over its curve's", "%"),
    "pump_power_w": ("Power that the pump draws", "W"),
    "throttled_head_m": ("Head that a valve must take", "m"),
    "pipe_length_m": ("Pipe length", "m"),
    "thickness_ratio": ("Disc thickness over pipe diameter", ""),
    "loss_coefficient_lens": ("Loss coefficient, lens-shaped disc", ""),
    "loss_coefficient_flat": ("Loss coefficient, flat disc", ""),
    "flow_coefficient_lens": ("Flow coefficient K_D, lens-shaped disc", ""),
    "flow_coefficient_flat": ("Flow coefficient K_D, flat disc", ""),
    # The runner
    "pitch_diameter_m": ("Pitch diameter", "mm"),
    "outer_diameter_m": ("Outer diameter", "mm"),
    "speed_rpm": ("Speed", "rpm"),
    "runaway_speed_rpm": ("Runaway speed, at most", "rpm"),
    "speed_ratio": ("Bucket speed over jet speed", ""),
    "specific_speed": ("Specific speed nq", ""),
    "bucket_count": ("Buckets", ""),
    "bucket_length_m": ("Bucket length", "mm"),
    "bucket_width_m": ("Bucket width", "mm"),
    "outlet_angle_deg": ("Outlet angle", "°"),
    "bucket_force_n": ("Bucket force, running", "N"),
    "stall_force_n": ("Bucket force at stall", "N"),
    "shaft_torque_nm": ("Shaft torque", "Nm"),
    "stall_torque_nm": ("Stall torque", "Nm"),
    "hydraulic_power_w": ("Hydraulic power", "W"),
    "shaft_power_w": ("Shaft power", "W"),
    "largest_flow_m3_s": ("Largest flow within the limits", "l/s"),
    "disc_diameter_m": ("Disc diameter", "mm"),
    "shaft_bore_m": ("Shaft bore", "mm"),
    "clearance_m": ("Least gap between buckets", "mm"),
    # Tests of turbines and pumps
    "n11_rpm": ("Unit speed n₁₁", "rpm"),
    "q11_m3_s": ("Unit flow Q₁₁", "l/s"),
    "p11_w": ("Unit power P₁₁", "W"),
    "t11_nm": ("Unit torque T₁₁", "Nm"),
    "torque_nm": ("Torque", "Nm"),
    "cavitation_number": ("Cavitation number σ", ""),
    # The axial pump
    "impeller_diameter_m": ("Impeller diameter", "mm"),
    "hub_diameter_m": ("Hub diameter", "mm"),
    "hydraulic_efficiency": ("Hydraulic efficiency", "%"),
    "meridional_velocity_m_s": ("Meridional velocity", "m/s"),
    "circulation_m2_s": ("Circulation", "m²/s"),
    "guide_vane_gap_m": ("Gap to the guide vanes", "mm"),
}


_SOURCES = {
    "jet diameter: edge model": "place of the jet's edges",
    "jet diameter: scatter": "change of the jet from photo to photo",
    "jet diameter: scale": "scale of the photos",
    "jet diameter: reference plane": "reference's distance from the jet",
    "jet diameter: camera response": "camera's tone curve",
    "jet diameter: origin": "place of the nozzle's exit",
}


class Item(NamedTuple):
    """A key of a result, with its name and the unit to show it in."""

    key: str
    label: str
    unit: str = ""

    @classmethod
    def of(cls, given: "str | Item", *, label: str | None = None, unit: str | None = None) -> "Item":
        """The item as `LABELS` has it, unless the place needs another name or unit."""
        item = given if isinstance(given, Item) else cls(given, *LABELS[given])
        return cls(item.key, label or item.label, unit or item.unit)

    @property
    def factor(self) -> float:
        """The factor from the unit that the key ends in."""
        return 1.0 if self.key.endswith(f"_{self.unit}") else FROM_SI.get(self.unit, 1.0)

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


Items = Iterable[str | Item]


def known(value: Any) -> bool:
    """Whether a result holds a number or a word here: None and NaN both mean that it does not."""
    return value is not None and (isinstance(value, str) or math.isfinite(value))


def figure(data: Mapping[str, Any], given: str | Item, *, bare: bool = False) -> str:
    """One figure of a result, rounded to its uncertainty. `bare` leaves the unit to a column's heading.

    >>> figure({"bore_m": 0.011104, "u_bore_m": 2e-5}, "bore_m")
    '11.104 ± 0.020 mm'
    """
    item = Item.of(given)
    if not known(data.get(item.key)):
        return NOTHING
    if isinstance(data[item.key], str):
        return str(data[item.key])
    value, uncertainty = (item.factor * (data.get(key) or 0) for key in (item.key, f"u_{item.key}"))
    text = rounded(value, uncertainty, "" if bare else item.unit).replace(" °", "°")
    if item.key == "contraction_coefficient" and data.get("thinned_by_gravity"):
        return "not known: gravity thins this jet"
    is_loss = item.key in ("loss_coefficient", "loss_coefficient_on_jet", "head_loss_m")
    return f"too uncertain to tell ({text})" if is_loss and uncertainty > abs(value) else text


def plain_source(label: str) -> str:
    """A source of uncertainty in plain words. Its label is also a key of the results, and so stays."""
    return _SOURCES.get(label, label)


def to_digits_of(value: float | None, uncertainty: float | None) -> str:
    """A value alone, with the decimals that its uncertainty allows.

    >>> to_digits_of(10.30312, 0.025)
    '10.303'
    """
    return rounded(value, uncertainty).split(" ± ")[0]


def facts(data: Mapping[str, Any], items: Items) -> list[tuple[str, str]]:
    """The label and the figure of each item that `data` holds."""
    return [(item.label, figure(data, item)) for item in map(Item.of, items) if known(data.get(item.key))]


def figure_columns(records: Sequence[Mapping[str, Any]], items: Items) -> tuple[list[str], list[list[str]]]:
    """Headings and rows for the items that any of the records holds."""
    held = [item for item in map(Item.of, items) if any(known(record.get(item.key)) for record in records)]
    return [item.heading for item in held], [
        [figure(row, item, bare=True) for item in held] for row in records
    ]


def of_mean(label: str, jet: Mapping[str, Any]) -> str:
    """The label of a figure that rests on the jet's mean diameter. `jet` holds the jet's figures."""
    return f"{label} (unsteady mean)" if jet.get("unsteady") else label


def shape_items(jet: Mapping[str, Any]) -> list[str | Item]:
    first = Item.of(SHAPE[0])
    return [Item.of(first, label=of_mean(first.label, jet)), *SHAPE[1:]]


def not_measured(jet: Mapping[str, Any]) -> list[str]:
    """A sentence for each reason why figures of motion are missing. Of photos, only drops are expected."""
    reasons: dict[str, list[str]] = {}
    for key, reason in jet.get("not_measured", {}).items():
        if key not in SHAPE and (
            "frame_rate_hz" in jet or (key == "drop_diameter_mm" and jet["frames_broken"])
        ):
            reasons.setdefault(reason, []).append(LABELS[key][0].lower())
    return [f"No {' or '.join(names)}. {reason}" for reason, names in reasons.items()]


# Which figures are shown for each kind of result, in order.
SHAPE = (
    *("vena_contracta_diameter_mm", "vena_contracta_distance_mm", "spreading_angle_deg"),
    *("envelope_angle_deg", "axis_deviation_deg", "break_up_length_mm", "profile_length_mm"),
    *("shape_velocity_m_s", "shape_flow_m3_s"),
)
REGIME = "jet_reynolds_number", "weber_number", "ohnesorge_number", "break_up_regime"
SURFACE = "frame_rate_hz", "surface_velocity_m_s", *REGIME, "pulsation_frequency_hz", "pulsation_amplitude_mm"
WAVES = (
    *("wavelength_mm", "rayleigh_wavelength_mm", "wave_growth_per_mm"),
    *("wave_growth_rate_per_s", "rayleigh_growth_rate_per_s"),
)
DROPS = (
    *("drops", "drop_diameter_mm", "drop_velocity_m_s", "drop_rate_hz"),
    *("satellites", "satellite_diameter_mm", "sauter_diameter_mm"),
)
COEFFICIENTS = "contraction_coefficient", "velocity_coefficient", "discharge_coefficient", "loss_coefficient"
NOZZLE = (
    *("flow_m3_s", "jet_diameter_m", *COEFFICIENTS, "net_head_m", "head_loss_m", "jet_velocity_m_s"),
    *("jet_energy_j_kg", "jet_power_w", "force_on_nozzle_n"),
)
SOURCE = "pump_speed_rpm", "pump_speed_ratio", "pump_power_w", "throttled_head_m", "pipe_length_m"
VALVE = "loss_coefficient_lens", "loss_coefficient_flat", "flow_coefficient_lens", "flow_coefficient_flat"
RUNNER = (
    *("flow_m3_s", "net_head_m", "bore_m", "jet_diameter_m", "jet_velocity_m_s", "pitch_diameter_m"),
    *("outer_diameter_m", "speed_rpm", "runaway_speed_rpm", "speed_ratio", "specific_speed"),
    *("bucket_length_m", "bucket_width_m", "outlet_angle_deg", "bucket_force_n", "stall_force_n"),
    *(
        "shaft_torque_nm",
        "stall_torque_nm",
        "hydraulic_power_w",
        "jet_power_w",
        "shaft_power_w",
        "efficiency",
    ),
)
FLOWS = (
    "flow_m3_s",
    "net_head_m",
    "pitch_diameter_m",
    "speed_rpm",
    "shaft_power_w",
    "shaft_torque_nm",
    "stall_torque_nm",
)
AXIAL_PUMP = (
    *("specific_speed", "impeller_diameter_m", "hub_diameter_m", Item.of("shaft_power_w", unit="kW")),
    *("hydraulic_efficiency", "meridional_velocity_m_s", "circulation_m2_s", "guide_vane_gap_m"),
)
