// The photo with the jet's outline, and the handles and buttons that correct it.
import { button, fill, html, notice } from "./dom.js";
import { sceneFollower } from "./following.js";
import { between, boxOf, distance, regionShapes, tidy, toTenth } from "./geometry.js";
import { HandTools } from "./hand-tools.js";
import { candidateChoice, jetKey, jetLines, Profile, placedWarnings } from "./jet-drawing.js";
import { Viewer } from "./viewer.js";

const LEAST_WIDTH = 2; // px, as `measure` has it
const FIRST_WIDTH = 30; // screen pixels between the width's handles, while no width is known
const SAID = {
  sure: "The jet was found. Check that the blue lines follow the water.",
  guided: "The jet is where you pointed. Check that the blue lines follow the water.",
};

/**
 * The start, the middle and the end of a drawn trail.
 * @param {Point[]} trail
 */
function pathOf(trail) {
  const [first, last] = [trail[0], trail[trail.length - 1]];
  const lopsided = trail.map((point) => Math.abs(distance(first, point) - distance(point, last)));
  const best = Math.min(...lopsided);
  const middle = best < distance(first, last) / 3 ? trail[lopsided.indexOf(best)] : between(first, last, 0.5);
  return [first, middle, last].map(tidy);
}

export class JetEditor {
  /**
   * @param {PictureSource} source
   * @param {(changes: Values) => Promise<JetScene>} change Sets keys of [jet]; null removes one.
   */
  constructor(source, change) {
    this.change = change;
    this.viewer = new Viewer(source, () => this.send(this.moved));
    this.hand = new HandTools(
      this.viewer,
      () => this.draw(),
      (changes) => this.send(changes),
    );
    this.profile = new Profile(() => {
      if (this.profile.cut) this.viewer.reveal(this.profile.cut.ends[0]);
      this.draw();
    });
    /** @type {JetScene | null} As last measured, with the handles where they are now. */
    this.scene = null;
    /** @type {Values} What the handles have changed since. */
    this.moved = {};
    this.status = html("div", { role: "status", class: "jm-status" });
    this.warnings = html("div");
    this.exact = html("input", { type: "checkbox" });
    this.exact.addEventListener("change", () => this.point({ find_exit: this.exact.checked ? false : null }));
    this.needPath = [button("Reverse", () => this.reverse()), button("Add a point", () => this.addPoint())];
    this.unbound = button("Remove the region", () => this.send({ roi: null }));
    this.reset = button("Find it automatically", () =>
      this.send({ path: null, width: null, find_exit: null, origin: null, direction: null }),
    );
    this.closeUp = button("Jet", () => this.viewer.frame(this.extent()), { title: "Zoom to the jet" });
    this.viewer.tools.append(this.closeUp);
    this.extras = html("div");
    const draw = [
      button("Draw the path", () => this.drawPath()),
      button("Draw a region", () => this.drawRegion()),
    ];
    const tools = html(
      "fieldset",
      {},
      html("legend", {}, "If it is not the jet"),
      html(
        "p",
        { class: "jm-hint" },
        "Drag the exit ◆ onto the nozzle's lip. The path ● and the width ■ may be rough.",
      ),
      html("div", { class: "jm-row" }, ...draw),
      html("div", { class: "jm-row" }, ...this.needPath, this.unbound, this.reset),
      html("label", { class: "jm-check" }, this.exact, "Count from ◆ itself, not from a lip seen near it"),
    );
    this.element = html(
      "div",
      { class: "jm-editor" },
      html("div", { class: "jm-stage" }, this.viewer.element, jetKey(), this.profile.element),
      html("div", { class: "jm-panel" }, this.status, this.extras, tools, this.hand.element, this.warnings),
    );
    /** @type {(request: Promise<JetScene>) => Promise<void>} */
    this.follow = sceneFollower(
      this,
      (scene) => this.show(scene),
      () => this.shown,
    );
  }

  /** @param {JetScene} scene */
  show(scene) {
    this.shown = scene;
    this.scene = { ...scene };
    this.viewer.show(scene.picture);
    this.profile.show(scene.cuts);
    this.hand.show(scene);
    this.draw();
    const remedy = scene.path ? "Move the handles onto the jet." : "If there is one, draw its path.";
    fill(
      this.status,
      scene.problem && notice("problem", `${scene.problem} ${remedy}`),
      scene.recognition && scene.recognition !== "unsure" && notice("good", SAID[scene.recognition]),
      ...candidateChoice(scene, (candidate) => this.choose(candidate)),
    );
    fill(this.warnings, ...placedWarnings(scene.warnings, this.viewer));
    this.element.dataset.recognition = scene.recognition ?? "none";
    this.closeUp.disabled = !scene.path;
    this.exact.checked = !scene.findExit;
    for (const control of [this.exact, ...this.needPath]) control.disabled = !scene.path;
    this.unbound.hidden = !scene.roi;
    this.reset.hidden = !scene.pointedOut;
  }

  draw() {
    const scene = this.scene;
    if (!scene) return;
    const region = regionShapes(scene.roi, scene.picture.size, (roi) => this.move({ roi }));
    const lines = [
      ...jetLines(scene, (candidate) => this.choose(candidate)),
      { kind: "cut", paths: this.profile.cut ? [this.profile.cut.ends] : [] },
      { kind: "path", paths: scene.path ? [scene.path] : [] },
      ...region.lines,
      ...this.hand.lines(),
    ];
    const own = [...this.pathHandles(scene), ...this.widthHandles(scene), ...region.handles];
    this.viewer.draw(lines, [...(this.hand.showsEdges ? [] : own), ...this.hand.handles()]);
  }

  /**
   * @param {JetScene} scene
   * @returns {Handle[]}
   */
  pathHandles({ path }) {
    return (path ?? []).map((at, index, all) => ({
      id: `path-${index}`,
      kind: index ? "point" : "start",
      label: index ? `Path, point ${index + 1}` : "Exit",
      at,
      move: (to) => {
        this.move({ path: all.with(index, tidy(to)) });
        if (!index) this.moved.find_exit = false; // the exit stays where it is put
      },
      remove: all.length > 2 && index ? () => this.move({ path: all.toSpliced(index, 1) }) : undefined,
    }));
  }

  /**
   * @param {JetScene} scene
   * @returns {Handle[]}
   */
  widthHandles({ path, width }) {
    if (!path) return [];
    const length = Math.max(distance(path[0], path[1]), 1e-6);
    const normal = [(path[0][1] - path[1][1]) / length, (path[1][0] - path[0][0]) / length];
    const [x, y] = between(path[0], path[1], 0.3);
    const half = (width ?? FIRST_WIDTH / this.viewer.zoom) / 2;
    return [-1, 1].map((side) => ({
      id: `width${side}`,
      kind: "width",
      label: `Width, ${side < 0 ? "left" : "right"} of the flow`,
      at: [x + side * half * normal[0], y + side * half * normal[1]],
      move: (to) => {
        const radius = side * ((to[0] - x) * normal[0] + (to[1] - y) * normal[1]);
        this.move({ width: toTenth(Math.max(2 * radius, LEAST_WIDTH)) });
      },
    }));
  }

  /** @param {Partial<JetScene>} values */
  move(values) {
    if (!this.scene) return;
    Object.assign(this.scene, values);
    Object.assign(this.moved, "roi" in values ? values : this.pointing());
    this.draw();
  }

  extent() {
    return [...(this.scene?.path ?? []), ...(this.scene?.edges.flatMap((edge) => edge.points) ?? [])];
  }

  /** The path and the width as the handles stand. */
  pointing() {
    return { path: this.scene?.path, width: this.scene?.width, origin: null, direction: null };
  }

  /** @param {Values} changes */
  point(changes) {
    return this.send({ ...this.pointing(), ...changes });
  }

  /** @param {Values} changes */
  send(changes) {
    this.moved = {};
    return this.follow(this.change({ ...changes, ...this.hand.takeChanges() }));
  }

  /** @param {Candidate} candidate */
  choose({ path, width }) {
    return this.point({ path, width, find_exit: null });
  }

  reverse() {
    return this.point({ path: this.scene?.path?.toReversed() });
  }

  addPoint() {
    const path = this.scene?.path ?? [];
    const gaps = path.slice(1).map((point, at) => distance(path[at], point));
    const at = gaps.indexOf(Math.max(...gaps));
    return this.point({ path: path.toSpliced(at + 1, 0, tidy(between(path[at], path[at + 1], 0.5))) });
  }

  async drawPath() {
    const preview = (/** @type {Point[]} */ trail) => this.viewer.draw([{ kind: "path", paths: [trail] }]);
    const trail = await this.viewer.ask("Drag from the nozzle's exit along the jet.", preview);
    if (trail) this.move({ path: pathOf(trail), width: null });
    return trail ? this.send({ ...this.moved, find_exit: null }) : this.draw();
  }

  async drawRegion() {
    const box = (/** @type {Point[]} */ trail) => boxOf(trail[0], trail[trail.length - 1], this.viewer.size);
    const preview = (/** @type {Point[]} */ trail) => this.move({ roi: box(trail) });
    const trail = await this.viewer.ask("Drag a box around the jet and its nozzle.", preview);
    if (trail) return this.send({ roi: box(trail) });
    this.moved = {};
    if (this.shown) this.show(this.shown);
  }
}
