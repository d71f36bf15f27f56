// A photo to pan and zoom, with lines, labels and handles on it.
import { button, fill, html, set, svg } from "./dom.js";
import { between, boxOf, clamp, distance } from "./geometry.js";
import { ARROWS, HandleLayer } from "./handle-layer.js";
import { PhotoLayer } from "./photo-layer.js";

const MAX_ZOOM = 48; // screen pixels for one of the photo
const ZOOM_STEP = 1.5;
const CLICK = 4; // screen pixels; a shorter drag is a click
const MARGIN = 16; // screen pixels around the whole photo, so that a handle on its border can be reached
const LABEL_HEIGHT = 19; // screen pixels
const LABEL_ROWS = 3; // a label that would cover another moves out by up to so many rows
const KEYS = "Arrow keys pan, plus and minus zoom, and 0 shows the whole photo.";

export class Viewer {
  /**
   * @param {PictureSource} source
   * @param {() => void} finish Called when a handle has been moved.
   */
  constructor(source, finish = () => {}) {
    this.photo = new PhotoLayer(source);
    this.handles = new HandleLayer(this, finish);
    this.strokes = svg("g");
    this.labels = svg("g", { class: "jm-labels" });
    this.ring = svg("path", { class: "jm-ring" });
    this.world = svg("g", {}, this.photo.element, this.strokes, this.ring);
    this.canvas = svg("svg", { tabindex: 0, role: "application", "aria-label": `The photo. ${KEYS}` });
    fill(this.canvas, this.world, this.labels, this.handles.element);
    this.place = html("span", { class: "jm-place" });
    this.prompt = html("p", { class: "jm-prompt", role: "status" });
    this.tools = html(
      "div",
      { class: "jm-zoom" },
      this.place,
      button("−", () => this.zoomBy(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
      button("+", () => this.zoomBy(ZOOM_STEP), { "aria-label": "Zoom in" }),
      button("Fit", () => this.fit(), { title: "Show the whole photo" }),
    );
    // The last attribute keeps JupyterLab's own shortcuts off these keys.
    const attributes = { class: "jm-viewer", "data-lm-suppress-shortcuts": true };
    this.element = html("div", attributes, this.canvas, this.prompt, this.tools);
    this.zoom = 1;
    this.isFitted = true;
    /** @type {Point} */
    this.centre = [0, 0];
    /** @type {Point} */
    this.size = [1, 1];
    /** @type {Line[]} */
    this.lines = [];
    /** @type {{preview: (trail: Point[]) => void, done: (trail: Point[] | null) => void, first?: Point} | null} */
    this.asking = null;
    this.listen();
  }

  listen() {
    new ResizeObserver(() => (this.isFitted ? this.fit() : this.update())).observe(this.element);
    this.canvas.addEventListener("pointerdown", (down) => (this.asking ? this.sketch(down) : this.pan(down)));
    this.canvas.addEventListener("keydown", (event) => this.press(event));
    this.canvas.addEventListener("pointermove", (event) => {
      const [x, y] = this.pointOf(event);
      this.place.textContent = `x ${Math.round(x)}, y ${Math.round(y)}`;
      if (this.asking?.first) this.asking.preview([this.asking.first, this.within([x, y])]);
    });
    this.canvas.addEventListener("wheel", (event) => {
      // In a notebook the wheel scrolls the page, until the photo has been clicked.
      if (this.element.closest(".jm-widget") && !this.element.matches(":focus-within")) return;
      event.preventDefault();
      this.zoomBy(
        ZOOM_STEP ** clamp(-event.deltaY / (event.deltaMode ? 3 : 100), -1, 1),
        this.pointOf(event),
      );
    });
  }

  /** @param {Picture} picture */
  show(picture) {
    const isResized = String(picture.size) !== String(this.size);
    this.size = picture.size;
    this.ring.removeAttribute("d");
    this.photo.show(picture);
    if (isResized) this.fit();
    else this.update();
  }

  /**
   * @param {Line[]} lines
   * @param {Handle[]} handles
   */
  draw(lines, handles = []) {
    this.lines = lines;
    const stroke = (/** @type {Line} */ { kind, paths, onClick }) => {
      const d = paths.map((points) => `M${points.join("L")}${points.length > 1 ? "" : "h0"}`).join("");
      const onpointerdown = (/** @type {Event} */ event) => this.asking || event.stopPropagation();
      const attributes = { class: `jm-line jm-${kind}`, ...(onClick && { onclick: onClick, onpointerdown }) };
      return svg("g", attributes, svg("path", { d, class: "jm-casing" }), svg("path", { d }));
    };
    fill(this.strokes, ...lines.map(stroke));
    this.handles.show(handles);
    this.label();
  }

  /** Each label stands beyond one end of its line, wherever it covers no other, and is tied to that end. */
  label() {
    /** @type {{x: number, y: number, width: number}[]} */
    const taken = [];
    fill(this.labels);
    for (const { kind, paths, label } of this.lines.filter((line) => line.label)) {
      const ends = [paths[0][0], paths[0][paths[0].length - 1]].map((point) => this.toScreen(point));
      const text = this.labels.appendChild(svg("text", { class: `jm-${kind}` }, label));
      const width = text.getComputedTextLength() + 8;
      const length = Math.max(distance(ends[0], ends[1]), 1e-6);
      const clear = LABEL_HEIGHT + (width * Math.abs(ends[1][0] - ends[0][0])) / length / 2;
      const place = Array.from({ length: LABEL_ROWS }, (_, row) => clear * (1 + 1.2 * row))
        .flatMap((out) =>
          [ends, ends.toReversed()].map(([near, far]) => ({ near, at: between(near, far, -out / length) })),
        )
        .filter(({ near }) => near.every((at, axis) => at > 0 && at < this.screen[axis]))
        .map(({ near, at }) => ({
          x: clamp(at[0], width / 2, this.screen[0] - width / 2),
          y: at[1],
          width,
          near,
        }))
        .find(({ x, y }) =>
          taken.every(
            (other) =>
              2 * Math.abs(x - other.x) > width + other.width || Math.abs(y - other.y) > LABEL_HEIGHT,
          ),
        );
      if (place) {
        taken.push(place);
        const box = { x: place.x - width / 2, y: place.y - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT };
        set(text, { x: place.x, y: place.y }).before(svg("rect", box));
        this.labels.prepend(svg("path", { class: `jm-${kind}`, d: `M${place.near}L${place.x} ${place.y}` }));
      } else text.remove();
    }
  }

  /**
   * Let the user draw: by one drag, by two clicks, or with Enter for a stroke through the middle.
   * @param {string} prompt
   * @param {(trail: Point[]) => void} preview
   * @returns {Promise<Point[] | null>} The pointer's trail; null if the user gave up.
   */
  ask(prompt, preview) {
    this.asking?.done(null);
    this.prompt.textContent = `${prompt} Esc cancels; Enter places handles to move by keyboard.`;
    this.canvas.classList.add("jm-asking");
    this.canvas.focus();
    return new Promise((resolve) => {
      const done = (/** @type {Point[] | null} */ trail) => {
        this.asking = null;
        this.prompt.textContent = "";
        this.canvas.classList.remove("jm-asking");
        resolve(trail);
      };
      this.asking = { preview, done };
    });
  }

  /** @param {PointerEvent} down */
  sketch(down) {
    const asking = this.asking;
    if (!asking) return;
    const trail = [this.within(this.pointOf(down))];
    const end = () => {
      const last = trail[trail.length - 1];
      if (this.zoom * distance(trail[0], last) > CLICK) asking.done(trail);
      else if (asking.first && this.zoom * distance(asking.first, last) > CLICK)
        asking.done([asking.first, last]);
      else asking.first = last;
    };
    const extend = (/** @type {PointerEvent} */ event) => {
      trail.push(this.within(this.pointOf(event)));
      asking.preview(trail);
    };
    this.track(down, this.canvas, extend, end);
  }

  /** @param {PointerEvent} down */
  pan(down) {
    const grabbed = this.pointOf(down);
    this.track(down, this.canvas, (event) => {
      const [x, y] = this.pointOf(event);
      this.look([this.centre[0] + grabbed[0] - x, this.centre[1] + grabbed[1] - y], this.zoom);
    });
  }

  /**
   * Follow a pointer until it is lifted.
   * @param {PointerEvent} down
   * @param {SVGElement} element
   * @param {(event: PointerEvent) => void} move
   * @param {() => unknown} end
   */
  track(down, element, move, end = () => {}) {
    if (down.button || !down.isPrimary) return;
    const over = new AbortController();
    const lift = () => {
      over.abort();
      end();
    };
    element.setPointerCapture(down.pointerId);
    element.addEventListener("pointermove", move, over);
    for (const name of ["pointerup", "pointercancel"]) element.addEventListener(name, lift, over);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, step] = [ARROWS[event.key], (event.shiftKey ? 200 : 40) / this.zoom];
    if (arrow) this.look([this.centre[0] + step * arrow[0], this.centre[1] + step * arrow[1]], this.zoom);
    else if (["+", "="].includes(event.key)) this.zoomBy(ZOOM_STEP);
    else if (event.key === "-") this.zoomBy(1 / ZOOM_STEP);
    else if (event.key === "0") this.fit();
    else if (event.key === "Escape" && this.asking) this.asking.done(null);
    else if (event.key === "Enter" && this.asking) {
      const corners = this.inView();
      this.asking.done([between(...corners, 0.3), between(...corners, 0.7)]);
    } else return;
    event.preventDefault();
  }

  /** @returns {Point} The canvas's width and height. */
  get screen() {
    return [this.element.clientWidth, this.element.clientHeight];
  }

  get fittingZoom() {
    return Math.min(...this.screen.map((side, axis) => Math.max(side - 2 * MARGIN, 1) / this.size[axis]));
  }

  fit() {
    this.look([(this.size[0] - 1) / 2, (this.size[1] - 1) / 2], this.fittingZoom);
    this.isFitted = true;
  }

  /** @param {Point[]} points Shown as large as they fit, with room for their labels. */
  frame(points) {
    const [low, high] = [Math.min, Math.max].map(
      (pick) => /** @type {Point} */ ([0, 1].map((axis) => pick(...points.map((point) => point[axis])))),
    );
    const zooms = this.screen.map((side, axis) => (0.8 * side) / (high[axis] - low[axis]));
    this.look(between(low, high, 0.5), Math.min(...zooms, MAX_ZOOM));
  }

  /**
   * @param {number} factor
   * @param {Point} fixed The point that stays where it is on the screen.
   */
  zoomBy(factor, fixed = this.centre) {
    const zoom = clamp(this.zoom * factor, this.fittingZoom / 2, Math.max(MAX_ZOOM, this.fittingZoom));
    this.look(between(fixed, this.centre, this.zoom / zoom), zoom);
  }

  /**
   * @param {Point} centre
   * @param {number} zoom
   */
  look(centre, zoom) {
    [this.centre, this.zoom, this.isFitted] = [this.within(centre), zoom, false];
    this.update();
  }

  /** @param {Point} point Ringed, and shown more closely. */
  pointAt(point) {
    this.look(point, Math.max(this.zoom, 2 * this.fittingZoom));
    const radius = 30 / this.zoom;
    const half = `a${radius} ${radius} 0 1 0`;
    set(this.ring, { d: `M${point}m${-radius} 0${half} ${2 * radius} 0${half} ${-2 * radius} 0` });
  }

  /** @param {Point} point Panned to, if it is out of view. */
  reveal(point) {
    if (this.toScreen(point).some((at, axis) => at < 0 || at > this.screen[axis]))
      this.look(point, this.zoom);
  }

  update() {
    set(this.world, { transform: `translate(${this.toScreen([0, 0])}) scale(${this.zoom})` });
    const [[left, top], [right, bottom]] = this.inView();
    this.photo.follow(boxOf([left - 1, top - 1], [right + 1, bottom + 1], this.size), this.zoom);
    this.handles.place();
    this.label();
  }

  /** @returns {[Point, Point]} Two corners of the part of the photo that is in view. */
  inView() {
    return [this.within(this.fromScreen([0, 0])), this.within(this.fromScreen(this.screen))];
  }

  /** @type {(point: Point) => Point} */
  within = ([x, y]) => [clamp(x, -0.5, this.size[0] - 0.5), clamp(y, -0.5, this.size[1] - 0.5)];

  /** @type {(point: Point) => Point} */
  toScreen = (point) =>
    /** @type {Point} */ (this.screen.map((side, i) => side / 2 + this.zoom * (point[i] - this.centre[i])));

  /** @type {(point: Point) => Point} */
  fromScreen = (point) =>
    /** @type {Point} */ (this.screen.map((side, i) => this.centre[i] + (point[i] - side / 2) / this.zoom));

  /** @param {MouseEvent} event */
  pointOf(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return this.fromScreen([event.clientX - left, event.clientY - top]);
  }
}
