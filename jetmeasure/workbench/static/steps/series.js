// Look through the frames, the doubtful ones first, and leave some out.
import { address, get, pictureSource, save, showFirst, store } from "../api.js";
import { Chart } from "../chart.js";
import { choice, nextLink } from "../controls.js";
import { button, fill, html, latestOnly, messageOf, notice } from "../dom.js";
import { clamp } from "../geometry.js";
import { HandTools } from "../hand-tools.js";
import { candidateChoice, jetLines, placedWarnings } from "../jet-drawing.js";
import { JobBar } from "../progress.js";
import { Viewer } from "../viewer.js";
import { FilmControls } from "./film-controls.js";
import { seriesPlot } from "./series-plot.js";

const STRIP = 8; // frames
const SLIDER_DELAY = 80; // ms
const REASONS = [
  "A splash or a drop on the jet",
  "Out of focus",
  "The flow was not steady",
  "The camera moved",
];

export class SeriesStep {
  constructor() {
    /** @type {Series | null} */
    this.series = null;
    /** @type {number[]} Rows as the strip has them. */
    this.order = [];
    this.row = -1;
    this.timer = 0;
    this.latest = { series: latestOnly(), frame: latestOnly() };
    /** @type {JetScene | undefined} */
    this.scene = undefined;
    this.viewer = new Viewer(pictureSource, () => this.change(this.hand.takeChanges()));
    this.hand = new HandTools(
      this.viewer,
      () => this.draw(),
      (changes) => this.change(changes),
    );
    this.film = new FilmControls(this);
    this.chart = new Chart((x) => this.select(Math.round(x) - 1));
    this.job = new JobBar();
    this.slider = html("input", { type: "range", "aria-label": "Frame" });
    this.slider.addEventListener("input", () => this.select(this.slider.valueAsNumber));
    this.thumbnails = html("div", { class: "thumbnails" });
    this.summary = html("div");
    this.stations = html("div");
    this.title = html("h2");
    this.remarks = html("div", { role: "status" });
    this.warnings = html("div");
    this.reason = html("input", { list: "reasons", autocomplete: "off", maxlength: 200 });
    this.toggle = html("button", { type: "submit" });
    this.element = this.layout();
  }

  layout() {
    const page = (/** @type {number} */ by) =>
      this.select(this.order[clamp(this.order.indexOf(this.row) + by, 0, this.order.length - 1)]);
    const strip = html(
      "div",
      { class: "strip", role: "group", "aria-label": "Frames, the doubtful ones first" },
      button("‹", () => page(-STRIP), { "aria-label": "Earlier in the strip" }),
      this.thumbnails,
      button("›", () => page(STRIP), { "aria-label": "Later in the strip" }),
    );
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.leaveOutOrKeep();
    };
    const form = html(
      "form",
      { onsubmit },
      html(
        "label",
        { class: "field" },
        html("span", {}, "Reason", html("small", {}, "The report shows it")),
        this.reason,
      ),
      html("datalist", { id: "reasons" }, ...REASONS.map((value) => html("option", { value }))),
      this.toggle,
    );
    const frame = html("fieldset", {}, html("legend", {}, "This frame"), this.title, this.remarks, form);
    const next = nextLink("hydraulics", "Next: the hydraulics");
    return html(
      "div",
      { class: "jm-editor series" },
      html(
        "div",
        { class: "jm-stage" },
        this.viewer.element,
        strip,
        this.chart.element,
        this.slider,
        this.film.element,
      ),
      html(
        "div",
        { class: "jm-panel" },
        this.job.element,
        this.stations,
        this.summary,
        frame,
        next,
        this.hand.element,
        this.warnings,
      ),
    );
  }

  /** @param {number} [column] Of the station. */
  async show(column = this.series?.column) {
    this.element.setAttribute("aria-busy", "true");
    this.element.classList.toggle("unmeasured", !this.series);
    showFirst(this.viewer, "jet");
    const query = /** @type {Record<string, number>} */ (column === undefined ? {} : { column });
    /** @type {Series | null | undefined} */
    const series = await this.latest.series(this.job.afterSeries("series", query, () => this.show()));
    if (series === undefined) return;
    this.element.removeAttribute("aria-busy");
    this.element.classList.toggle("unmeasured", !series);
    if (series) this.take(series);
  }

  /** @param {Series} series */
  take(series) {
    const isSame = series.diameters.length === this.series?.diameters.length;
    this.series = series;
    this.element.classList.toggle("single", series.diameters.length === 1);
    const rows = series.diameters.map((_, row) => row);
    this.order = [
      ...rows.filter((row) => row in series.flags),
      ...rows.filter((row) => !(row in series.flags)),
    ];
    this.slider.max = String(rows.length - 1);
    const options = series.stations.map(
      (mm, at) => /** @type {[string, string]} */ ([String(at), `${mm} mm`]),
    );
    if (!this.stations.contains(document.activeElement)) {
      fill(
        this.stations,
        choice("Station", options, String(series.column), (at) => this.show(Number(at))),
      );
    }
    const doubtful = Object.keys(series.flags).length - series.leftOut.length;
    fill(
      this.summary,
      html("p", { class: "figure" }, series.mean),
      html(
        "p",
        {},
        `The mean of ${series.count} of ${rows.length} frames. Doubtful: ${doubtful}. Left out: ${series.leftOut.length}.`,
      ),
    );
    fill(this.warnings, ...placedWarnings(series.warnings, this.viewer));
    this.film.show(series.isFilm && series.files.length === 1);
    this.select(isSame ? this.row : this.order[0]);
  }

  /** @param {number} row */
  frameAt(row) {
    const series = /** @type {Series} */ (this.series);
    const [file, frame] = [series.files[series.fileOf[row]], series.frameOf[row]];
    const isFilm = frame > 0 || series.fileOf[row + 1] === series.fileOf[row];
    const title = isFilm ? `${file.name}, frame ${frame}` : file.name;
    return {
      ...file,
      frame,
      isFilm,
      title,
      flag: series.flags[row] ?? "",
      isOut: series.leftOut.includes(row),
    };
  }

  /** @param {number} wanted */
  select(wanted) {
    if (!this.series) return;
    this.row = clamp(wanted, 0, this.order.length - 1);
    const { title, flag, isOut } = this.frameAt(this.row);
    this.slider.valueAsNumber = this.row;
    this.slider.setAttribute("aria-valuetext", title);
    this.chart.show(seriesPlot(this.series, this.row));
    this.title.textContent = title;
    fill(this.remarks, notice(isOut ? "hint" : "warning", flag));
    this.reason.disabled = isOut;
    this.reason.required = !flag;
    this.reason.placeholder = isOut ? "" : flag;
    this.toggle.textContent = isOut ? "Take this frame back" : "Leave this frame out";
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.showFrame(), SLIDER_DELAY);
  }

  /** @param {Candidate} candidate */
  choose = ({ path, width }) => this.change({ path, width, find_exit: null });

  draw() {
    if (this.scene)
      this.viewer.draw([...jetLines(this.scene, this.choose), ...this.hand.lines()], this.hand.handles());
  }

  async showFrame() {
    clearTimeout(this.timer);
    const start = STRIP * Math.floor(this.order.indexOf(this.row) / STRIP);
    const hadFocus = this.thumbnails.contains(document.activeElement);
    fill(this.thumbnails, ...this.order.slice(start, start + STRIP).map((row) => this.thumbnail(row)));
    if (hadFocus)
      /** @type {HTMLElement | null} */ (this.thumbnails.querySelector("[aria-current]"))?.focus();
    try {
      /** @type {JetScene | undefined} */
      const scene = await this.latest.frame(get("frame", { row: this.row }));
      if (!scene) return;
      this.viewer.element.classList.remove("unreadable");
      this.viewer.show(scene.picture);
      await this.viewer.photo.loaded; // so that an outline never lies on another frame
      if (this.viewer.photo.picture?.frame !== scene.picture.frame) return;
      this.scene = scene;
      this.hand.show(scene);
      this.draw();
      const { flag, isOut } = this.frameAt(this.row);
      fill(this.remarks, notice(isOut ? "hint" : "warning", flag), ...candidateChoice(scene, this.choose));
    } catch (error) {
      this.viewer.element.classList.add("unreadable");
      fill(this.remarks, notice("problem", messageOf(error)));
    }
  }

  /** @param {number} row */
  thumbnail(row) {
    const { file, frame, stamp, title, flag, isOut } = this.frameAt(row);
    const attributes = {
      type: "button",
      class: isOut ? "out" : flag && "doubtful",
      title: flag ? `${title}: ${flag}` : title,
      "aria-current": row === this.row && "true",
      onclick: () => this.select(row),
    };
    const image = html("img", { src: address("api/thumbnail", { file, frame, stamp }), alt: "" });
    return html(
      "button",
      attributes,
      image,
      html("span", {}, `${row + 1}${isOut ? " × out" : flag && " ○ check"}`),
    );
  }

  leaveOutOrKeep() {
    const { name, frame, isFilm, flag, isOut } = this.frameAt(this.row);
    const entries = store.state.settings.jet?.leave_out ?? [];
    const others = entries.filter((entry) => entry.file !== name || (entry.frame ?? frame) !== frame);
    const own = { file: name, ...(isFilm && { frame }), reason: this.reason.value.trim() || flag };
    const all = isOut ? others : [...others, own];
    this.reason.value = "";
    return this.change({ leave_out: all.length ? all : null });
  }

  /** @param {Values} jet */
  change(jet) {
    return save({ jet }).then(
      () => this.show(),
      (error) => fill(this.remarks, notice("problem", messageOf(error))),
    );
  }
}

/** @returns {Step} */
export function seriesStep() {
  const step = new SeriesStep();
  return { element: step.element, show: () => step.show(), hide: () => step.film.pause() };
}
