// Corrections by hand in one frame: the caliper, edges to drag, and masks.
import { button, html } from "./dom.js";
import { between, boxOf, distance, regionShapes } from "./geometry.js";

const SAME_PLACE = 0.2; // widths; new edges replace those that lie nearer, as by_hand.py spreads them so far

/** @type {(entry: HandEdges) => [Point, Point]} */
const endsOf = ({ edges: [x1, y1, x2, y2] }) => [
  [x1, y1],
  [x2, y2],
];

/** @type {(a: [Point, Point], b: [Point, Point]) => boolean} */
const isSamePlace = (a, b) => distance(between(...a, 0.5), between(...b, 0.5)) < SAME_PLACE * distance(...a);

export class HandTools {
  /**
   * @param {import("./viewer.js").Viewer} viewer
   * @param {() => void} draw Draws the viewer anew, with `lines` and `handles`.
   * @param {(changes: Values) => unknown} send Sets keys of [jet].
   */
  constructor(viewer, draw, send) {
    this.viewer = viewer;
    this.draw = draw;
    this.send = send;
    /** @type {JetScene | null} */
    this.scene = null;
    /** @type {{by_hand?: HandEdges[], masks?: Box[]}} What differs from the scene, and is not saved yet. */
    this.changes = {};
    /** @type {string[]} Of the edges that are being dragged, by their place in `own`. */
    this.names = [];
    this.showsEdges = false;
    this.snap = html("input", { type: "checkbox", checked: true });
    this.caliper = button("Caliper", () => this.measure());
    this.edges = button("Drag edges", () => this.toggleEdges(), { "aria-pressed": "false" });
    this.forget = button("Remove this frame's own edges", () => this.remove("by_hand", this.others));
    this.unmask = button("Remove the masks", () => this.remove("masks", []));
    this.element = html(
      "fieldset",
      {},
      html("legend", {}, "If an edge is wrong"),
      html(
        "div",
        { class: "jm-row" },
        this.caliper,
        this.edges,
        button("Mask out", () => this.mask()),
      ),
      html("label", { class: "jm-check" }, this.snap, "The caliper snaps to the nearest edge"),
      html("div", { class: "jm-row" }, this.forget, this.unmask),
    );
  }

  /** @param {JetScene} scene */
  show(scene) {
    [this.scene, this.changes, this.names] = [scene, {}, []];
    this.caliper.disabled = this.edges.disabled = !scene.exit;
    this.forget.hidden = !this.own.length;
    this.unmask.hidden = !scene.masks.length;
  }

  /** @type {(entry: HandEdges) => boolean} */
  isOwn = ({ file, frame = 0 }) => file === this.scene?.name && frame === this.scene.picture.frame;

  get own() {
    return (this.changes.by_hand ?? this.scene?.byHand ?? []).filter(this.isOwn);
  }

  get others() {
    return (this.scene?.byHand ?? []).filter((entry) => !this.isOwn(entry));
  }

  get masks() {
    return this.changes.masks ?? this.scene?.masks ?? [];
  }

  /** The changes, as keys of [jet]. They stay in view until the next scene. */
  takeChanges() {
    return Object.fromEntries(
      Object.entries(this.changes).map(([key, list]) => [key, list.length ? list : null]),
    );
  }

  /** @returns {Line[]} */
  lines() {
    return [
      { kind: "hand", paths: this.own.map(endsOf) },
      ...this.maskShapes().flatMap((each) => each.lines),
    ];
  }

  /**
   * A station's handles keep their names once they are set by hand, so that a drag goes on.
   * @returns {Handle[]}
   */
  handles() {
    const stations = (this.scene?.cuts ?? []).filter((cut) => /\d mm$/.test(cut.station));
    const own = this.own.map(endsOf);
    const places = new Map(this.showsEdges ? stations.map((cut) => [`at ${cut.station}`, cut.ends]) : []);
    for (const [at, ends] of own.entries()) {
      const station = stations.find((cut) => isSamePlace(ends, cut.ends));
      places.set(this.names[at] ?? (station ? `at ${station.station}` : `by hand ${at + 1}`), ends);
    }
    const edges = [...places].flatMap(([name, ends]) =>
      ends.map((at, side) => ({
        id: `${name}-${side}`,
        kind: "edge",
        label: `Edge ${side + 1} ${name}`,
        at,
        move: (/** @type {Point} */ to) => this.put(ends, side ? [ends[0], to] : [to, ends[1]], false, name),
        remove: () => this.put(ends, null, false),
      })),
    );
    return [...edges, ...this.maskShapes().flatMap((each) => each.handles)];
  }

  maskShapes() {
    const change = (/** @type {Box[]} */ masks) => {
      this.changes.masks = masks;
      this.draw();
    };
    return this.masks.map((box, at, all) =>
      regionShapes(
        box,
        this.viewer.size,
        (to) => change(all.with(at, to)),
        `Mask ${at + 1}`,
        () => change(all.toSpliced(at, 1)),
      ),
    );
  }

  /**
   * @param {[Point, Point]} old Edges near these are replaced.
   * @param {[Point, Point] | null} ends
   * @param {boolean} snap
   * @param {string} [handle] The name of the handles that move them.
   */
  put(old, ends, snap, handle) {
    if (!this.scene) return;
    const [own, { name, picture }] = [this.own, this.scene];
    const at = own.findIndex((entry) => isSamePlace(old, endsOf(entry)));
    if (handle) this.names[at < 0 ? own.length : at] = handle;
    const edges = ends?.flat().map((value) => Math.round(100 * value) / 100);
    const entry = edges
      ? [{ file: name, ...(picture.frame && { frame: picture.frame }), edges, ...(snap && { snap }) }]
      : [];
    this.changes.by_hand = [
      ...this.others,
      ...(at < 0 ? [...own, ...entry] : own.toSpliced(at, 1, ...entry)),
    ];
    this.draw();
  }

  /**
   * @param {"by_hand" | "masks"} key
   * @param {any[]} kept
   */
  remove(key, kept) {
    this.changes[key] = kept;
    return this.send(this.takeChanges());
  }

  toggleEdges() {
    this.showsEdges = !this.showsEdges;
    this.edges.setAttribute("aria-pressed", String(this.showsEdges));
    this.draw();
  }

  async measure() {
    const ends = await this.ask("Click the two edges, square across the jet.", (ends) => ({
      kind: "hand",
      paths: [ends],
    }));
    if (!ends) return;
    this.put(ends, ends, this.snap.checked);
    await this.send(this.takeChanges());
  }

  async mask() {
    const box = (/** @type {[Point, Point]} */ ends) => boxOf(...ends, this.viewer.size);
    const ends = await this.ask(
      "Drag a box over what hides the jet.",
      (ends) => regionShapes(box(ends), this.viewer.size, () => {}).lines[0],
    );
    if (!ends) return;
    this.changes.masks = [...this.masks, box(ends)];
    await this.send(this.takeChanges());
  }

  /**
   * @param {string} prompt
   * @param {(ends: [Point, Point]) => Line} preview
   */
  async ask(prompt, preview) {
    /** @type {(trail: Point[]) => [Point, Point]} */
    const ends = (trail) => [trail[0], trail[trail.length - 1]];
    const lines = this.viewer.lines;
    const trail = await this.viewer.ask(prompt, (trail) =>
      this.viewer.draw([...lines, preview(ends(trail))]),
    );
    this.draw();
    return trail && ends(trail);
  }
}
