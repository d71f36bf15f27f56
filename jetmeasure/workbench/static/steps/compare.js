// A campaign's experiments side by side, with the readings that they share.
import { address, get, saveShared } from "../api.js";
import { quantityField, warningsOf } from "../controls.js";
import { button, fill, html, messageOf, notice } from "../dom.js";
import { JobBar } from "../progress.js";

const ABOUT =
  'The command "jetmeasure batch" on this folder gives the same results. The whole comparison is in results/report.html.';

/** @param {Campaign} campaign */
function comparison({ columns, rows, rankings, hasJets, warnings }) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, text)));
  const body = html("tbody", {}, ...rows.map((cells) => row("td", cells)));
  const src = address("api/chart", { name: "outlines", at: Date.now() });
  return [
    html("table", { class: "table" }, html("thead", {}, row("th", columns)), body),
    hasJets && html("img", { src, alt: "The jets' outlines, laid over each other" }),
    ...rankings.flatMap(({ title, verdict, places }) => [
      html("h2", {}, title),
      html("p", {}, verdict),
      html("ol", {}, ...places.map((text) => html("li", {}, text))),
    ]),
    ...warningsOf(warnings),
  ];
}

/** @returns {Step} */
export function compareStep() {
  const [form, results, job] = [html("div"), html("div", { role: "status" }), new JobBar()];
  const outdated = () => fill(job.element, notice("warning", "A reading has changed. Compare again."));

  async function compare() {
    results.setAttribute("aria-busy", "true");
    if (await job.run("batch", compare)) {
      await get("campaign").then(
        (campaign) => fill(results, ...comparison(campaign)),
        (error) => fill(results, notice("problem", messageOf(error))),
      );
    }
    results.removeAttribute("aria-busy");
  }

  async function show() {
    /** @type {{version: string, fields: Record<string, Field>}} */
    const shared = await get("shared");
    const keep = (/** @type {Record<string, Values>} */ changes) => saveShared(shared, changes);
    fill(
      form,
      ...Object.entries(shared.fields).map(([name, field]) => quantityField(name, outdated, keep, field)),
    );
    await compare();
  }

  const left = html(
    "div",
    {},
    html("h2", {}, "Readings that all experiments share"),
    form,
    button("Compare again", compare, { class: "jm-primary next" }),
    notice("hint", ABOUT),
  );
  return {
    element: html("section", { class: "columns" }, left, html("div", {}, job.element, results)),
    show,
  };
}
