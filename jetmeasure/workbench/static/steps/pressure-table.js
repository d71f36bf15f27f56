// The flow at several pressures, which gives the discharge coefficient with no photo.
import { save, store } from "../api.js";
import { withUnit } from "../controls.js";
import { fill, html, messageOf, notice } from "../dom.js";

const COLUMNS = ["pressure", "flow"];

/** @param {() => unknown} changed */
export function pressureTable(changed) {
  const points = store.state.settings.nozzle?.points ?? [];
  const [body, fault] = [html("tbody"), html("span", { class: "fault", role: "alert" })];
  const units = COLUMNS.map((name, column) => {
    const field = store.state.fields[`nozzle.${name}`];
    const chosen = field.units.find((unit) => points[0]?.[column].endsWith(` ${unit}`)) ?? field.unit;
    const options = field.units.map((unit) => html("option", { selected: unit === chosen }, unit));
    return html("select", { "aria-label": `Unit of the ${name}s` }, ...options);
  });
  const typed = () =>
    [...body.rows].map((row) => [...row.querySelectorAll("input")].map((input) => input.value.trim()));

  /** @param {string[]} point */
  function addRow(point = ["", ""]) {
    const cells = point.map((text, column) => {
      const ending = ` ${units[column].value}`;
      const value = text.endsWith(ending) ? text.slice(0, -ending.length) : text;
      const label = `Row ${body.rows.length + 1}, ${COLUMNS[column]}`;
      return html("td", {}, html("input", { value, inputmode: "decimal", "aria-label": label }));
    });
    body.append(html("tr", {}, ...cells));
  }

  async function commit() {
    const whole = typed().filter((row) => row.every(Boolean));
    const rows = whole.map((row) => row.map((text, column) => withUnit(text, units[column].value)));
    try {
      await save({ nozzle: { points: rows.length ? rows : null } });
      fill(fault);
      changed();
    } catch (error) {
      fill(fault, `Not saved. ${messageOf(error)}`);
    }
  }

  for (const point of [...points, undefined]) addRow(point);
  const heads = ["Pressure ", "Flow "].map((text, column) => html("th", {}, text, units[column]));
  const oninput = () => typed().at(-1)?.some(Boolean) && addRow();
  return html(
    "details",
    { open: points.length > 0 },
    html("summary", {}, "Flows at several pressures"),
    notice("hint", "They give the discharge coefficient. It needs the bore and the pipe too."),
    html(
      "table",
      { class: "table", oninput, onchange: commit },
      html("thead", {}, html("tr", {}, ...heads)),
      body,
    ),
    fault,
  );
}
