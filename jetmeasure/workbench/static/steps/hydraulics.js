// The readings, with the coefficients that follow from them.
import { save, store } from "../api.js";
import { choice, nextLink, optionsOf, quantityField, tiles, warningsOf } from "../controls.js";
import { fill, html, latestOnly, messageOf, notice } from "../dom.js";
import { JobBar } from "../progress.js";
import { pressureTable } from "./pressure-table.js";

const ABOUT_UNCERTAINTY =
  "After ± give the standard uncertainty, in the same unit or in %. If an instrument's sheet promises " +
  "limits, divide them by 1.7. Write several readings of one quantity like 30.1; 29.8; 30.4.";
/** @type {Record<string, Record<string, {text: string, keys: string[]}>>} The first key tells a way. */
const WAYS = {
  "The flow is from": {
    flow: { text: "A flow meter", keys: ["flow"] },
    volume: { text: "A volume and its time", keys: ["volume", "time"] },
    mass: { text: "A mass and its time", keys: ["mass", "time"] },
  },
  "The pressure is from": {
    pressure: { text: "A gauge", keys: ["pressure", "pipe", "gauge_height"] },
    manometer: { text: "A manometer", keys: ["manometer", "manometer_liquid", "pipe", "gauge_height"] },
    head: { text: "The water level in a tank", keys: ["head"] },
  },
};
/** @type {[string, string][]} */
const LIQUIDS = [
  ["", "Water"],
  ["mercury", "Mercury"],
];

/** @param {NonNullable<Hydraulics["budget"]>} budget */
function budgetOf({ label, parts, advice }) {
  const rows = parts.map(({ source, share }) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, source),
      html("td", {}, html("meter", { value: share, "aria-label": source })),
      html("td", {}, `${Math.round(100 * share)} %`),
    ),
  );
  return [
    html("h2", {}, `What makes the ${label.toLowerCase()} uncertain`),
    html("table", { class: "budget" }, html("tbody", {}, ...rows)),
    notice("hint", advice),
  ];
}

/** @returns {Step} */
export function hydraulicsStep() {
  const [form, place, results] = [html("div"), html("div"), html("div", { role: "status" })];
  const [job, latest] = [new JobBar(), latestOnly()];

  /** @param {number[]} stations */
  function stationChoice(stations) {
    /** @type {[string, string][]} */
    const options = stations.map((mm) => [String(mm), `${mm} mm from the exit`]);
    const chosen = String(store.state.settings.nozzle?.station ?? "");
    // A station that was chosen from the photo is written down, so that it stays.
    const choose = (/** @type {string} */ mm) =>
      save({ nozzle: { station: mm ? Number(mm) : null }, ...(mm && { jet: { stations } }) }).then(
        refresh,
        (error) => fill(results, notice("problem", messageOf(error))),
      );
    return choice("Read the jet at", [["", "its vena contracta"], ...options], chosen, choose);
  }

  async function refresh() {
    results.setAttribute("aria-busy", "true");
    /** @type {Hydraulics | null | undefined} */
    const found = await latest(job.afterSeries("hydraulics", {}, refresh));
    if (found === undefined) return;
    results.removeAttribute("aria-busy");
    if (!found) return void fill(results);
    if (!place.firstChild && found.stations.length) fill(place, stationChoice(found.stations));
    fill(
      results,
      tiles(found.figures),
      notice("hint", found.needed),
      ...warningsOf(found.warnings),
      ...(found.budget ? budgetOf(found.budget) : []),
    );
  }

  /** @param {Values} nozzle */
  const change = (nozzle) =>
    save({ nozzle }).then(refresh, (error) => fill(results, notice("problem", messageOf(error))));

  /** @param {string} key */
  function fieldOf(key) {
    if (key !== "manometer_liquid") return quantityField(`nozzle.${key}`, refresh);
    const liquid = store.state.settings.nozzle?.manometer_liquid ?? "";
    const options = [...new Map([[liquid, liquid], ...LIQUIDS])];
    return choice("Its liquid", options, liquid, (chosen) => change({ [key]: chosen || null }));
  }

  /** @param {[string, typeof WAYS[string]]} entry */
  function wayChoice([label, ways]) {
    const [names, fields] = [Object.keys(ways), html("div")];
    let way = names.find((name) => store.state.settings.nozzle?.[name]) ?? names[0];
    const choose = (/** @type {string} */ chosen) => {
      const unused = ways[way].keys.filter((key) => !ways[chosen].keys.includes(key));
      way = chosen;
      fill(fields, ...ways[way].keys.map(fieldOf));
      return change(Object.fromEntries(unused.map((key) => [key, null])));
    };
    fill(fields, ...ways[way].keys.map(fieldOf));
    return html("div", { class: "way" }, choice(label, optionsOf(ways), way, choose), fields);
  }

  function show() {
    const others = ["nozzle.bore", "water.temperature"].map((name) => quantityField(name, refresh));
    fill(form, ...Object.entries(WAYS).map(wayChoice), ...others, pressureTable(refresh));
    fill(place);
    return refresh();
  }

  const element = html(
    "section",
    { class: "columns" },
    html("div", {}, form, place, notice("hint", ABOUT_UNCERTAINTY)),
    html(
      "div",
      {},
      job.element,
      results,
      html(
        "div",
        { class: "jm-row" },
        nextLink("run", "Next: run"),
        html("a", { href: "#turbine" }, "Or size a turbine first"),
      ),
    ),
  );
  return { element, show };
}
