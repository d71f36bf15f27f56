// The reference photo with its marks, and a line or a region to drag.
import { button, fill, html, notice } from "./dom.js";
import { sceneFollower } from "./following.js";
import { boxOf, regionShapes, tidy } from "./geometry.js";
import { Viewer } from "./viewer.js";

export class ScaleEditor {
  /**
   * @param {PictureSource} source
   * @param {(changes: Values) => Promise<ScaleScene>} change Sets keys of [calibration]; null removes one.
   */
  constructor(source, change) {
    this.change = change;
    this.viewer = new Viewer(source, () => this.follow(change(this.moved)));
    /** @type {ScaleScene | null} */
    this.scene = null;
    /** @type {Values} */
    this.moved = {};
    this.status = html("div", { role: "status", class: "jm-status" });
    this.form = html("div");
    this.extras = html("div");
    this.instead = html("p", { class: "jm-hint", hidden: true }, "No reference photo is chosen.");
    this.tools = {
      line: button("Draw the line", () => this.drawLine()),
      region: button("Draw a region", () => this.drawRegion()),
      unbound: button("Remove the region", () => this.follow(change({ roi: null }))),
    };
    for (const tool of Object.values(this.tools)) tool.hidden = true;
    const tools = html("div", { class: "jm-row" }, ...Object.values(this.tools));
    this.element = html(
      "div",
      { class: "jm-editor" },
      html("div", { class: "jm-stage" }, this.viewer.element, this.instead),
      html("div", { class: "jm-panel" }, this.form, tools, this.status, this.extras),
    );
    /** @type {(request: Promise<ScaleScene>) => Promise<void>} */
    this.showAnswer = sceneFollower(
      this,
      (scene) => this.show(scene),
      () => this.shown,
    );
  }

  /** @param {Promise<ScaleScene>} request */
  follow(request) {
    this.moved = {};
    return this.showAnswer(request);
  }

  /** @param {ScaleScene} scene */
  show(scene) {
    this.shown = scene;
    this.scene = { ...scene };
    this.viewer.element.hidden = !scene.picture;
    this.instead.hidden = !!scene.picture;
    if (scene.picture) this.viewer.show(scene.picture);
    this.draw();
    this.tools.line.hidden = !scene.picture || scene.tool !== "line";
    this.tools.region.hidden = !scene.picture || scene.tool !== "region";
    this.tools.unbound.hidden = !scene.roi;
    const remedy = scene.tool === "region" ? " Draw a region around the target, or use a line instead." : "";
    const used = scene.marks.length
      ? ` Check that the ${scene.marks.length} orange marks sit on the target.`
      : "";
    const unused = scene.rejected.length
      ? ` The ${scene.rejected.length} small blue ones were left out.`
      : "";
    const line = scene.points
      ? "Zoom in, and move each end exactly onto its mark."
      : "Draw a line of known length.";
    fill(
      this.status,
      scene.problem && notice("problem", scene.problem + remedy),
      scene.scale && notice("good", `The scale is ${scene.scale}.${used}${unused}`),
      ...scene.checks.map((text) => notice("good", text)),
      scene.tool === "line" && notice("hint", line),
      ...scene.warnings.map((text) => notice("warning", text)),
    );
  }

  draw() {
    const scene = this.scene;
    if (!scene?.picture) return;
    const region = regionShapes(scene.roi, scene.picture.size, (roi) => this.move({ roi }));
    const ends = (scene.tool === "line" && scene.points) || [];
    const lines = [
      { kind: "mark", paths: scene.marks.map((point) => [point]) },
      { kind: "rejected", paths: scene.rejected.map((point) => [point]) },
      { kind: "station", paths: ends.length ? [ends] : [] },
      ...region.lines,
    ];
    const handles = ends.map((at, index) => ({
      id: `end-${index}`,
      kind: "point",
      label: index ? "End of the line" : "Start of the line",
      at,
      move: (/** @type {Point} */ to) =>
        this.move({ points: index ? [ends[0] ?? to, tidy(to)] : [tidy(to), ends[1] ?? to] }),
    }));
    this.viewer.draw(lines, [...handles, ...region.handles]);
  }

  /** @param {Partial<ScaleScene>} values */
  move(values) {
    Object.assign(this.scene ?? {}, values);
    Object.assign(this.moved, values);
    this.draw();
  }

  drawLine() {
    return this.ask("Drag from one mark to another, as far apart as you can.", (first, last) => ({
      points: [tidy(first), tidy(last)],
    }));
  }

  drawRegion() {
    return this.ask("Drag a box around the target.", (first, last) => ({
      roi: boxOf(first, last, this.viewer.size),
    }));
  }

  /**
   * @param {string} prompt
   * @param {(first: Point, last: Point) => Partial<ScaleScene>} valuesOf
   */
  async ask(prompt, valuesOf) {
    const move = (/** @type {Point[]} */ trail) => this.move(valuesOf(trail[0], trail[trail.length - 1]));
    const trail = await this.viewer.ask(prompt, move);
    if (trail) move(trail);
    if (trail) return this.follow(this.change(this.moved));
    this.moved = {};
    if (this.shown) this.show(this.shown);
  }
}
