"""The figures of a discharge coefficient, of a water hammer and of a year's energy, as they are shown."""

from jetmeasure.report.labels import Item

REYNOLDS = Item("reynolds_number", "Reynolds number, on the bore")
HEIGHTS = (
    Item("gauge_height_m", "Gauge above the exit", "m"),
    Item("jet_drop_m", "Station below the exit", "mm"),
)
DISCHARGE = (
    "discharge_coefficient",
    "flow_m3_s",
    "net_head_m",
    REYNOLDS,
    Item("published_discharge_coefficient", "Published Cd"),
)
READING = (
    *("net_head_m", "flow_m3_s", Item("residual_m3_s", "Less the fit", "l/s"), Item.of(REYNOLDS, label="Re")),
    *(Item("discharge_coefficient", "Cd"), Item("published_discharge_coefficient", "Published Cd")),
)
SITE = (
    Item("peak_power_flow_m3_s", "Flow at the penstock's peak of power", "l/s"),
    Item("wave_speed_m_s", "Speed of a pressure wave", "m/s"),
    Item("surge_head_m", "Rise of head on a sudden closure", "m"),
    Item("reflection_time_s", "A closure is sudden within", "s"),
    Item("hoop_stress_pa", "Hoop stress under that surge", "MPa"),
    Item("required_rating_pa", "Pressure that the pipe must withstand on a sudden closure", "bar"),
    Item("allowed_surge_m", "Allowed rise of head", "m"),
    Item("closing_time_s", "Shortest safe closing time", "s"),
)
PIPE_PRESSURES = (
    Item("rating_pa", "Rating", "bar"),
    Item("static_pressure_pa", "Water at rest", "bar"),
    Item("slow_closure_pressure_pa", "In the safe closing time", "bar"),
    Item("sudden_closure_pressure_pa", "Sudden closure", "bar"),
    Item("instant_closure_pressure_pa", "Blocked in an instant", "bar"),
)
ENERGY = (
    Item("yearly_energy_kwh", "Energy in a year, at the shaft", "kWh"),
    Item("dry_year", "Driest year"),
    Item("dry_year_energy_kwh", "Energy in that year", "kWh"),
    Item("wet_year", "Wettest year"),
    Item("wet_year_energy_kwh", "Energy in that year", "kWh"),
    Item("capacity_factor", "Capacity factor", "%"),
    Item("running_share", "Share of the year in which it runs", "%"),
    Item("best_design_flow_m3_s", "Design flow that gives most", "l/s"),
    Item("best_yearly_energy_kwh", "Energy with that flow", "kWh"),
    Item("nearly_best_design_flow_m3_s", "Design flow that gives 95 % of it", "l/s"),
)
