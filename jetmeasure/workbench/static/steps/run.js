// Run the experiment as `jetmeasure run` does, and show its report.
import { address, get, save, store } from "../api.js";
import { button, fill, html, messageOf, notice } from "../dom.js";
import { JobBar } from "../progress.js";

const DOWNLOADS = { "report.html": "The whole report", "tables.xlsx": "All tables, for a spreadsheet" };
const PDF = "report.pdf";
const HEADING = { title: "Title", author: "Author", date: "Date" };
const CURRENT = "The report is up to date. It is also in the folder, under results.";
const OUTDATED = "This report is from earlier settings or photos. Run again to bring it up to date.";

/**
 * @param {string} name
 * @param {string} text
 */
export function download(name, text) {
  const path = `results/${name.split("/").map(encodeURIComponent).join("/")}`;
  return html("li", {}, html("a", { href: address(path, { download: 1 }), download: true }, text));
}

/** @returns {Step} */
export function runStep() {
  const job = new JobBar();
  const [links, page] = [html("div"), html("div", { class: "jm-stage" })];
  const start = button("Run", run, { class: "jm-primary next" });

  const heading = html("div");

  async function run() {
    start.setAttribute("aria-disabled", "true");
    if (!page.querySelector("iframe")) fill(page, notice("hint", "The report is being made."));
    const isDone = await job.run("run", run);
    start.removeAttribute("aria-disabled");
    await showResults();
    return isDone;
  }

  async function downloadPdf() {
    /** @type {Results | null} */
    const results = await get("results").catch(() => null);
    if ((results?.current && results.files.includes(PDF)) || (await run()))
      download(PDF, "").querySelector("a")?.click();
  }

  /** @param {[string, string]} entry */
  function headingField([key, label]) {
    const usual = { title: store.state.name, date: "the day of the run" }[key];
    const input = html("input", {
      value: store.state.settings.report?.[key],
      placeholder: usual,
      maxlength: 200,
    });
    input.addEventListener("change", () =>
      save({ report: { [key]: input.value.trim() || null } }).then(showResults, (error) =>
        fill(job.element, notice("problem", messageOf(error))),
      ),
    );
    return html("label", { class: "field" }, html("span", {}, label), input);
  }

  async function showResults() {
    /** @type {Results | null} */
    const results = await get("results").catch((error) => {
      fill(job.element, notice("problem", messageOf(error)));
      return null;
    });
    if (!results)
      return void fill(page, notice("hint", "The report appears here once the experiment has been run."));
    const report = address("results/report.html", { stamp: results.stamp });
    if (page.querySelector("iframe")?.getAttribute("src") !== report) {
      fill(page, html("iframe", { src: report, title: "The report" }));
    }
    const others = results.files.filter((name) => !(name in DOWNLOADS)).map((name) => download(name, name));
    fill(
      links,
      results.current ? notice("good", CURRENT) : notice("warning", OUTDATED),
      html("p", {}, html("a", { href: report, target: "_blank" }, "Open the report in a tab of its own")),
      html("h2", {}, "Downloads"),
      html(
        "ul",
        {},
        ...Object.entries(DOWNLOADS).map(([name, text]) => download(name, text)),
        html(
          "li",
          {},
          html("a", { href: address("results.zip"), download: true }, "Everything, as a ZIP file"),
        ),
      ),
      html("details", {}, html("summary", {}, "Single files"), html("ul", {}, ...others)),
    );
  }

  async function show() {
    fill(heading, ...Object.entries(HEADING).map(headingField));
    await showResults();
    /** @type {Job | null} */
    const going = await get("job");
    if (going?.kind === "run" && going.state === "running") await run();
  }

  const about = notice("hint", 'The command "jetmeasure run" on this folder gives the same numbers.');
  const pdf = html(
    "fieldset",
    {},
    html("legend", {}, "A few pages to hand in"),
    heading,
    button("Download the PDF", downloadPdf),
  );
  const panel = html("div", { class: "jm-panel" }, start, job.element, pdf, links, about);
  return { element: html("div", { class: "jm-editor" }, page, panel), show };
}
