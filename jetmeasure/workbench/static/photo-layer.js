// The photo under a viewer: the whole of it reduced, and over that the part in view at the screen's detail.
import { latestOnly, set, svg } from "./dom.js";

const WHOLE_SIDE = 1600; // px
const DETAIL_DELAY = 120; // ms of rest before the part in view is fetched

export class PhotoLayer {
  /** @param {PictureSource} source */
  constructor(source) {
    this.source = source;
    this.whole = svg("image", { preserveAspectRatio: "none" });
    this.detail = svg("image", { preserveAspectRatio: "none", class: "jm-detail" });
    this.element = svg("g", {}, this.whole, this.detail);
    /** @type {Picture | null} */
    this.picture = null;
    this.latest = { whole: latestOnly(), detail: latestOnly() };
    this.timer = 0;
    /** Ends when the whole of the last picture has come. */
    this.loaded = Promise.resolve();
  }

  /** @param {Picture} picture */
  show(picture) {
    if (JSON.stringify(picture) === JSON.stringify(this.picture)) return;
    this.picture = picture;
    this.latest.detail(Promise.resolve());
    this.detail.removeAttribute("href");
    this.loaded = this.load("whole", [0, 0, ...picture.size], WHOLE_SIDE);
  }

  /**
   * @param {Box} box In view.
   * @param {number} zoom Screen pixels for one of the photo.
   */
  follow(box, zoom) {
    this.element.classList.toggle("jm-pixels", zoom >= 2);
    clearTimeout(this.timer);
    const longest = Math.max(...(this.picture?.size ?? [0]));
    const wanted = Math.min(1, zoom * devicePixelRatio);
    if (longest <= WHOLE_SIDE || wanted * longest <= WHOLE_SIDE || !box[2] || !box[3]) return;
    const side = Math.ceil(wanted * Math.max(box[2], box[3]));
    this.timer = window.setTimeout(() => this.load("detail", box, side), DETAIL_DELAY);
  }

  /**
   * @param {"whole" | "detail"} name
   * @param {Box} box
   * @param {number} side
   */
  async load(name, box, side) {
    if (!this.picture) return;
    // If this fails, so does the next request for a scene, and that says why.
    const href = await this.latest[name](this.source(this.picture, box, side)).catch(() => undefined);
    if (!href) return;
    URL.revokeObjectURL(this[name].getAttribute("href") ?? "");
    set(this[name], { href, x: box[0] - 0.5, y: box[1] - 0.5, width: box[2], height: box[3] });
  }
}
