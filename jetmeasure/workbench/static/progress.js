// A background job's progress bar, with its button to cancel.
import { get, post } from "./api.js";
import { button, fill, html, messageOf, notice } from "./dom.js";

const POLL = 200; // ms

export class JobBar {
  constructor() {
    this.bar = html("progress", { "aria-label": "Progress" });
    this.text = html("span");
    this.cancel = button("Cancel", () => post("cancel", { kind: this.kind }));
    this.kind = "";
    this.running = html("div", { class: "jm-row job" }, this.bar, this.text, this.cancel);
    this.element = html("div", { role: "status" });
    this.count = 0;
  }

  /**
   * Start a job, or join it if it is running, and wait for its end.
   * @param {Job["kind"]} kind
   * @param {() => unknown} again
   * @returns {Promise<boolean>} Whether it was finished.
   */
  async run(kind, again) {
    const own = ++this.count;
    this.kind = kind;
    try {
      /** @type {Job} */
      let job = await post("job", { kind });
      fill(this.element, this.running);
      while (job.state === "running") {
        this.show(job);
        await new Promise((resolve) => setTimeout(resolve, POLL));
        job = await get("job", { kind });
        if (own !== this.count) return false;
      }
      const stopped = job.state === "cancelled" && "Cancelled. The frames that were measured are kept.";
      const said = stopped ? notice("hint", stopped) : notice("problem", job.problem);
      fill(this.element, said, job.state !== "done" && button(stopped ? "Go on" : "Try again", again));
      return job.state === "done";
    } catch (error) {
      fill(this.element, notice("problem", messageOf(error)));
      return false;
    }
  }

  /** @param {Job} job */
  show({ kind, done, total }) {
    const isLast = total > 0 && done === total;
    if (total && !isLast) this.bar.value = done / total;
    else this.bar.removeAttribute("value");
    const last = kind === "series" ? "Working out the statistics" : "Writing the report";
    const count = kind === "batch" ? "Measuring the experiments" : `${done} of ${total} frames`;
    this.text.textContent = isLast ? last : total ? count : "Looking for the jet";
    this.cancel.disabled = isLast;
  }

  /**
   * What needs the series, once that has been measured.
   * @param {string} name
   * @param {Record<string, string | number>} query
   * @param {() => unknown} again
   */
  async afterSeries(name, query, again) {
    try {
      const known = await get(name, query);
      if (known) fill(this.element);
      return known ?? ((await this.run("series", again)) ? await get(name, query) : null);
    } catch (error) {
      fill(this.element, notice("problem", messageOf(error)));
      return null;
    }
  }
}
