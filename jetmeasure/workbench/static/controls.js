// Labelled controls for the page's forms.
import { save, store } from "./api.js";
import { fill, html, messageOf, notice } from "./dom.js";

const TYPING_DELAY = 450; // ms after the last key, before a field is saved

/**
 * @param {string} label
 * @param {[string, string][]} options Values with their texts.
 * @param {string} chosen
 * @param {(value: string) => unknown} choose
 */
export function choice(label, options, chosen, choose) {
  const select = html(
    "select",
    { "aria-label": label },
    ...options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)),
  );
  select.addEventListener("change", () => choose(select.value));
  return html("label", { class: "field" }, html("span", {}, label), select);
}

/**
 * A unit that was typed with the number wins over the list's. Semicolons part several readings.
 * @param {string} typed
 * @param {string} unit
 */
export function withUnit(typed, unit) {
  const isBare = typed.split(";").every((part) => /^\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*$/i.test(part));
  return isBare ? `${typed} ${unit}`.trim() : typed;
}

/**
 * A value, its uncertainty and its unit. It saves itself, and then calls `changed`.
 * @param {string} name Such as "nozzle.flow".
 * @param {() => unknown} changed
 * @param {(changes: Record<string, Values>) => Promise<unknown>} keep Saves the change.
 */
export function quantityField(name, changed, keep = save, field = store.state.fields[name]) {
  const [section, key] = name.split(".");
  const input = (/** @type {string} */ label, /** @type {string} */ value, placeholder = "") =>
    html("input", { value, placeholder, inputmode: "decimal", autocomplete: "off", "aria-label": label });
  const value = input(field.label, field.value);
  const spread = input(`Uncertainty of the ${field.label.toLowerCase()}`, field.uncertainty, "0.1 or 1 %");
  const units = field.units.map((unit) => html("option", { selected: unit === field.unit }, unit));
  const unit = html("select", { "aria-label": `Unit of the ${field.label.toLowerCase()}` }, ...units);
  const fault = html("span", { class: "fault", role: "alert" });
  const text = () => {
    const [typed, allowance] = [value.value.trim(), spread.value.trim()];
    return typed ? withUnit(typed, unit.value) + (allowance && ` +- ${allowance}`) : null;
  };
  let [timer, last] = [0, text()];
  const commit = async () => {
    clearTimeout(timer);
    if (text() === last) return;
    last = text();
    try {
      await keep({ [section]: { [key]: last } });
      value.removeAttribute("aria-invalid");
      fill(fault);
      changed();
    } catch (error) {
      last = ""; // so that the same text is tried again
      value.setAttribute("aria-invalid", "true");
      fill(fault, `Not saved. ${messageOf(error).replace(`${name}: `, "")}`);
    }
  };
  const oninput = () => {
    clearTimeout(timer);
    timer = window.setTimeout(commit, TYPING_DELAY);
  };
  return html(
    "div",
    {
      class: "field quantity",
      role: "group",
      "aria-label": `${field.label} with its unit`,
      oninput,
      onchange: commit,
    },
    html("span", {}, field.label, html("small", {}, field.hint)),
    html("div", { class: "jm-row" }, value, "±", spread, units.length > 0 && unit),
    fault,
  );
}

/** @param {Figures} figures */
export function tiles(figures) {
  const items = figures.map(([name, text]) => html("div", {}, html("dt", {}, name), html("dd", {}, text)));
  return html("dl", { class: "tiles" }, ...items);
}

/** @type {(texts: string[]) => (HTMLElement | null)[]} */
export const warningsOf = (texts) => texts.map((text) => notice("warning", text));

/**
 * @template {{text: string}} Way
 * @param {Record<string, Way>} ways
 * @returns {[string, string][]}
 */
export function optionsOf(ways) {
  return Object.entries(ways).map(([name, { text }]) => [name, text]);
}

/**
 * @param {string} step
 * @param {string} text
 */
export function nextLink(step, text) {
  return html("a", { href: `#${step}`, class: "next jm-primary" }, text);
}
