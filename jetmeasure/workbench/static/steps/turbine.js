// A Pelton turbine for the nozzle: where its water comes from, its runner, and its files.
import { address, get, save, store } from "../api.js";
import { choice, nextLink, optionsOf, quantityField, tiles, warningsOf } from "../controls.js";
import { button, fill, html, latestOnly, messageOf, notice } from "../dom.js";
import { JobBar } from "../progress.js";
import { download } from "./run.js";

/** @type {Record<string, {text: string, fields: string[]}>} */
const WAYS = {
  none: { text: "No turbine", fields: [] },
  test: { text: "The supply that I measured with", fields: ["runner.speed"] },
  head: { text: "A net head that I know", fields: ["design.head", "design.flow", "runner.speed"] },
  site: {
    text: "A site with a fall and a pipe",
    fields: ["supply.gross_head", "pipe.length", "pipe.diameter", "design.flow", "runner.speed"],
  },
};
const PUMP = { text: "The pump in experiment.toml", fields: ["design.flow", "runner.speed"] };
const NONE =
  "Say where the turbine's water comes from. Its runner is then sized for the nozzle that you measured.";
const PICTURES = {
  runner: "The runner's power and efficiency against its speed",
  drawing: "The runner's drawing",
};

/** If it cannot be drawn, the reason takes its place. @param {[string, string]} entry */
function picture([name, alt]) {
  const image = html("img", { src: address("api/chart", { name, at: Date.now() }), alt });
  const explain = (/** @type {unknown} */ error) => image.replaceWith(notice("hint", messageOf(error)) ?? "");
  image.addEventListener("error", () => get("chart", { name }).catch(explain));
  return image;
}

/** @returns {Step} */
export function turbineStep() {
  const [form, fields, files] = [html("div"), html("div"), html("div")];
  const results = html("div", { role: "status" });
  const [job, writing, latest] = [new JobBar(), new JobBar(), latestOnly()];
  const fail = (/** @type {unknown} */ error) => fill(results, notice("problem", messageOf(error)));

  /** The pipe's fields stand for the first of supply.pipes. @param {Record<string, Values>} changes */
  function keep({ pipe, ...others }) {
    if (!pipe) return save(others);
    return save(() => {
      const [first, ...rest] = store.state.settings.supply?.pipes ?? [];
      const entries = Object.entries({ ...first, ...pipe }).filter(([, value]) => value);
      const pipes = [...(entries.length ? [Object.fromEntries(entries)] : []), ...rest];
      return { supply: { pipes: pipes.length ? pipes : null } };
    });
  }

  /** @param {string} way */
  async function useWay(way) {
    /** @type {Record<string, Values | null>} */
    const changes = way === "none" ? { runner: null, parts: null } : { runner: {} };
    if (way !== "head" && store.state.settings.design)
      changes.design = way === "site" ? { head: null } : null;
    await save({ ...changes, supply: null, river: null }).then(() => fillIn(WAYS[way].fields), fail);
  }

  /** @param {string[]} names */
  function fillIn(names) {
    fill(fields, ...names.map((name) => quantityField(name, refresh, keep)));
    return refresh();
  }

  async function refresh() {
    fill(files);
    if (!store.state.settings.runner) {
      latest(Promise.resolve());
      fill(job.element);
      return void fill(results, notice("hint", NONE)).removeAttribute("aria-busy");
    }
    results.setAttribute("aria-busy", "true");
    if (!results.querySelector("dl")) fill(results, notice("hint", "The runner is being sized."));
    /** @type {{figures: Figures, warnings: string[]} | null | undefined} */
    const found = await latest(job.afterSeries("turbine", {}, refresh));
    if (found === undefined) return;
    results.removeAttribute("aria-busy");
    if (!found) return void fill(results);
    const pictures = Object.entries(PICTURES).map(picture);
    fill(results, tiles(found.figures), ...warningsOf(found.warnings), ...pictures);
    fill(files, button("Make the files to download", write));
  }

  async function write() {
    await save({ parts: {} }).catch(fail);
    if (!(await writing.run("run", write))) return;
    /** @type {Results} */
    const made = await get("results");
    const names = made.files.filter((name) => /^parts\/.*(?<!\.png)$|^report\.pdf$|\.xlsx$/.test(name));
    fill(files, html("h2", {}, "Downloads"), html("ul", {}, ...names.map((name) => download(name, name))));
  }

  function show() {
    const { runner, supply, design } = store.state.settings;
    const way = !runner ? "none" : supply?.pump ? "pump" : supply ? "site" : design?.head ? "head" : "test";
    const ways = way === "pump" ? { ...WAYS, pump: PUMP } : WAYS;
    const choose = (/** @type {string} */ chosen) => chosen in WAYS && useWay(chosen);
    fill(form, choice("The water comes from", optionsOf(ways), way, choose), fields);
    return fillIn((WAYS[way] ?? PUMP).fields);
  }

  const left = html("div", {}, form, files, writing.element, nextLink("run", "Next: run"));
  return {
    element: html("section", { class: "columns" }, left, html("div", {}, job.element, results)),
    show,
  };
}
