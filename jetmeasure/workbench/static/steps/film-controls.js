// Play, step through and trim the frames of a series.
import { store } from "../api.js";
import { button, html } from "../dom.js";

const FRAME_TIME = 60; // ms at least for each frame that is played

export class FilmControls {
  /** @param {import("./series.js").SeriesStep} step */
  constructor(step) {
    this.step = step;
    /** @type {object | null} Stands for the present playing. */
    this.playing = null;
    this.toggle = button("Play", () => (this.playing ? this.pause() : this.play()));
    this.whole = button("Use the whole film", () => step.change({ frames: null }));
    const ends = [button("Start here", () => this.trim(0)), button("End here", () => this.trim(1))];
    this.trimming = html("span", { class: "jm-row" }, "Trim the film:", ...ends, this.whole);
    this.element = html(
      "div",
      { class: "jm-row film" },
      button("‹", () => this.move(-1), { "aria-label": "One frame back" }),
      this.toggle,
      button("›", () => this.move(1), { "aria-label": "One frame on" }),
      this.trimming,
    );
  }

  /** @param {boolean} canTrim */
  show(canTrim) {
    this.trimming.hidden = !canTrim;
    this.whole.hidden = !store.state.settings.jet?.frames;
  }

  /** @param {number} by */
  move(by) {
    this.pause();
    this.step.select(this.step.row + by);
  }

  async play() {
    const [step, own] = [this.step, {}];
    [this.playing, this.toggle.textContent] = [own, "Pause"];
    while (this.playing === own) {
      const rest = new Promise((resolve) => setTimeout(resolve, FRAME_TIME));
      step.select((step.row + 1) % step.order.length);
      await Promise.all([step.showFrame(), rest]);
    }
  }

  pause() {
    [this.playing, this.toggle.textContent] = [null, "Play"];
  }

  /** @param {0 | 1} end Of START:STOP:STEP, where STOP is the first frame that is not used. */
  trim(end) {
    this.pause();
    const [start = "", stop = "", ...stride] = (store.state.settings.jet?.frames ?? "").split(":");
    const frame = this.step.frameAt(this.step.row).frame + end;
    if (!end) this.step.row = 0;
    return this.step.change({ frames: [start, stop, ...stride].with(end, String(frame)).join(":") });
  }
}
