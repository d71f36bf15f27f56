// A measured jet as lines for the viewer, and the brightness profile across it.
import { Chart } from "./chart.js";
import { button, html, notice } from "./dom.js";

/**
 * @param {JetScene} scene
 * @param {(candidate: Candidate) => void} choose
 * @returns {Line[]}
 */
export function jetLines(scene, choose) {
  const rivals = scene.candidates.map((candidate, at) => [
    { kind: "rival", paths: at ? candidate.edges : [], onClick: () => choose(candidate) },
    { kind: "number", paths: [candidate.path], label: `Candidate ${at + 1}` },
  ]);
  const doubt = scene.recognition === "unsure" ? "?" : "";
  return [
    ...rivals.flat(),
    { kind: "axis", paths: scene.axis.length ? [scene.axis] : [] },
    ...scene.edges.map(({ kind, points }) => ({ kind, paths: [points] })),
    { kind: "drop-sphere", paths: scene.drops },
    ...scene.cuts
      .filter((cut) => cut.station)
      .map((cut) => ({
        kind: "station",
        paths: [cut.ends],
        label: `${cut.station}: ${cut.reading}${doubt}`,
      })),
    { kind: "exit", paths: scene.exit ? [[scene.exit]] : [] },
  ];
}

/**
 * Why a jet is unsure, and a button for each candidate.
 * @param {JetScene} scene
 * @param {(candidate: Candidate) => void} choose
 */
export function candidateChoice(scene, choose) {
  if (scene.recognition !== "unsure") return [];
  const buttons = scene.candidates.map((candidate, at) =>
    button(`Candidate ${at + 1} is the jet`, () => choose(candidate), { class: at ? "" : "jm-primary" }),
  );
  return [
    notice("warning", `Unsure. ${scene.reasons.join(" ")}`),
    html("div", { class: "jm-row" }, ...buttons),
  ];
}

/**
 * A warning that names a place, as "(120, 45)", gets a button that shows it.
 * @param {string[]} texts
 * @param {import("./viewer.js").Viewer} viewer
 */
export function placedWarnings(texts, viewer) {
  return texts.map((text) => {
    const [warning, place] = [notice("warning", text), text.match(/\((-?[\d.]+), (-?[\d.]+)\)/)];
    if (place)
      warning?.append(
        " ",
        button("Show the place", () => viewer.pointAt([+place[1], +place[2]])),
      );
    return warning;
  });
}

export function jetKey() {
  const kinds = {
    sharp: "Sharp edge",
    soft: "Soft edge",
    lost: "Not measured",
    axis: "Axis and exit",
    station: "Station",
    hand: "Set by hand",
    rival: "Could also be the jet",
    "drop-sphere": "Drop",
  };
  const entries = Object.entries(kinds).map(([kind, text]) => html("li", { class: `jm-${kind}` }, text));
  return html("ul", { class: "jm-key", "aria-label": "Key to the lines" }, ...entries);
}

export class Profile {
  /** @param {(byUser: boolean) => void} moved Called when another cut is shown. */
  constructor(moved) {
    this.chart = new Chart();
    this.title = html("output");
    this.slider = html("input", { type: "range", "aria-label": "Place of the profile along the jet" });
    this.slider.addEventListener("input", () => {
      this.draw();
      moved(true);
    });
    const controls = html("div", { class: "jm-row" }, this.title, this.slider);
    this.element = html("div", { class: "jm-profile" }, controls, this.chart.element);
    /** @type {Cut[]} */
    this.cuts = [];
  }

  /** @returns {Cut | undefined} */
  get cut() {
    return this.cuts[this.slider.valueAsNumber];
  }

  /** @param {Cut[]} cuts It stays near its place, and starts at the second station. */
  show(cuts) {
    const along = (this.cut ?? cuts.filter((cut) => cut.station)[1] ?? cuts[2])?.along ?? 0;
    const offsets = cuts.map((cut) => Math.abs(cut.along - along));
    this.cuts = cuts;
    this.slider.max = String(Math.max(cuts.length - 1, 0));
    this.slider.valueAsNumber = Math.max(offsets.indexOf(Math.min(...offsets)), 0);
    this.slider.disabled = !cuts.length;
    this.draw();
  }

  draw() {
    const cut = this.cut;
    if (!cut?.profile.length) {
      this.title.value = "Brightness across the jet: none to show";
      return this.chart.show(null);
    }
    const width = cut.edges.length ? `${(cut.edges[1] - cut.edges[0]).toFixed(1)} px wide` : "not measured";
    this.title.value = `Brightness across the jet, ${cut.station || `${cut.along} px`} from the exit: ${width}`;
    const across = cut.profile.map((point) => point[0]);
    this.chart.show({
      xLabel: "Across the jet (px)",
      yLabel: "Linear light",
      x: [Math.min(...across) - 0.5, Math.max(...across) + 0.5],
      y: [0, 1.1 * Math.max(1e-3, ...cut.profile.map((point) => point[1]))],
      marks: ["trace", "dots"].map((kind) => ({ kind, points: cut.profile })),
      rules: cut.edges.map((x) => ({ kind: "rule", x, label: "edge" })),
    });
  }
}
