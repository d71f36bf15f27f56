// Handles that are dragged with a pointer, or moved with the arrow keys.
import { set, svg } from "./dom.js";

const KEY_DELAY = 350; // ms after the last key, before the move counts as finished
const SHAPES = /** @type {Record<string, string>} */ ({
  start: "M0-11L11 0L0 11L-11 0Z",
  point: "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0",
  width: "M-6-6H6V6H-6Z",
  corner: "M-7-7H7V7H-7Z",
  edge: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
});
export const ARROWS = /** @type {Record<string, Point | undefined>} */ ({
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
});

export class HandleLayer {
  /**
   * @param {import("./viewer.js").Viewer} viewer
   * @param {() => void} finish Called when a move is over.
   */
  constructor(viewer, finish) {
    this.viewer = viewer;
    this.finish = finish;
    this.element = svg("g");
    /** @type {Map<string, {handle: Handle, element: SVGGElement}>} */
    this.items = new Map();
    this.isMoving = false;
    this.timer = 0;
  }

  /**
   * An element stays for as long as its id does, so that it keeps the focus and the pointer.
   * @param {Handle[]} handles
   */
  show(handles) {
    for (const [id, item] of this.items) {
      if (handles.some((handle) => handle.id === id)) continue;
      if (item.element === document.activeElement) this.viewer.canvas.focus();
      item.element.remove();
      this.items.delete(id);
    }
    for (const handle of handles) {
      this.items.set(handle.id, { handle, element: this.items.get(handle.id)?.element ?? this.add(handle) });
    }
    this.place();
  }

  place() {
    for (const { handle, element } of this.items.values()) {
      set(element, { transform: `translate(${this.viewer.toScreen(handle.at)})` });
    }
  }

  /** @param {Handle} first */
  add({ id, kind, label }) {
    const current = () => /** @type {{handle: Handle}} */ (this.items.get(id)).handle;
    const element = svg(
      "g",
      { class: `jm-handle jm-handle-${kind}`, tabindex: 0, role: "button", "aria-label": label },
      svg("title", {}, `${label}. Drag it, or use the arrow keys.`),
      svg("circle", { r: kind === "edge" ? 9 : 14, class: "jm-reach" }),
      svg("path", { d: SHAPES[kind] }),
    );
    element.addEventListener("pointerdown", (down) => this.drag(down, element, current));
    element.addEventListener("keydown", (event) => this.press(event, current()));
    element.addEventListener("focus", () => this.viewer.reveal(current().at));
    return this.element.appendChild(element);
  }

  /**
   * @param {PointerEvent} down
   * @param {SVGGElement} element
   * @param {() => Handle} current
   */
  drag(down, element, current) {
    down.stopPropagation();
    const [from, grabbed] = [current().at, this.viewer.pointOf(down)];
    this.viewer.track(
      down,
      element,
      (event) => {
        const [x, y] = this.viewer.pointOf(event);
        this.isMoving = true;
        current().move(this.viewer.within([from[0] + x - grabbed[0], from[1] + y - grabbed[1]]));
      },
      () => this.isMoving && this.settle(),
    );
  }

  /**
   * @param {KeyboardEvent} event
   * @param {Handle} handle
   */
  press(event, handle) {
    const arrow = ARROWS[event.key];
    if (arrow) {
      const step = Math.max((event.shiftKey ? 20 : 2) / this.viewer.zoom, 0.1);
      handle.move(this.viewer.within([handle.at[0] + step * arrow[0], handle.at[1] + step * arrow[1]]));
    } else if (["Delete", "Backspace"].includes(event.key) && handle.remove) handle.remove();
    else return;
    event.preventDefault();
    event.stopPropagation();
    this.isMoving = true;
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.settle(), KEY_DELAY);
  }

  settle() {
    clearTimeout(this.timer);
    this.isMoving = false;
    this.finish();
  }
}
