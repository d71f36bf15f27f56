// The live view of a webcam, which says how good the set-up is, and takes the reference and the series.
import { adopt, measureLive, post, save, store, upload } from "../api.js";
import { choice, nextLink, tiles } from "../controls.js";
import { button, fill, html, messageOf, notice, set, svg } from "../dom.js";

const WANTED = { width: { ideal: 1920 }, height: { ideal: 1080 } };
const LIVE_QUALITY = 0.92; // of the JPEG that is measured; what is kept is a PNG, with no loss
const LIVE_PAUSE = 60; // ms at least from one live picture to the next
const SERIES = 12; // photos; the mean of more gains little, since the scale's error stays
const SERIES_PAUSE = 200; // ms, so that each photo shows other ripples
const HINT =
  "Fix the camera on a stand, and turn its automatic focus off. A change of focus changes the scale.";
const REFUSALS = /** @type {Record<string, string>} */ ({
  NotAllowedError: "The browser may not use the camera. Allow it beside the address, and try again.",
  NotFoundError: "No camera was found. Plug one in, and try again.",
  NotReadableError: "The camera does not answer. Close other programs that use it, and try again.",
});

/** @type {(ms: number) => Promise<void>} */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

class CameraStep {
  constructor() {
    this.video = html("video", { autoplay: true, playsinline: true });
    this.outline = svg("svg", { role: "img", "aria-label": "The jet's outline" });
    this.canvas = html("canvas");
    /** @type {MediaStream | null} */
    this.stream = null;
    this.starts = 0;
    this.afresh = false;
    this.isTaking = false;
    this.cameras = html("div");
    this.figures = html("div");
    this.status = html("div", { role: "status" });
    this.buttons = [
      button("Take the reference", () => this.take("reference")),
      button("Take the series", () => this.take("jet")),
      button("Find the jet again", () => (this.afresh = true)),
    ];
    const view = html("div", { class: "jm-viewer camera" }, this.video, this.outline);
    const row = html("div", { class: "jm-row" }, ...this.buttons);
    const next = nextLink("scale", "Next: the scale");
    this.element = html(
      "div",
      { class: "jm-editor" },
      html("div", { class: "jm-stage" }, view),
      html(
        "div",
        { class: "jm-panel" },
        this.cameras,
        row,
        this.status,
        this.figures,
        next,
        notice("hint", HINT),
      ),
    );
  }

  /** @param {string} [deviceId] */
  async start(deviceId) {
    this.stop();
    const own = this.starts;
    fill(this.status, notice("hint", "Waiting for the camera. The browser may ask you to allow it."));
    try {
      const stream = await navigator.mediaDevices.getUserMedia({
        video: { ...WANTED, deviceId: deviceId && { exact: deviceId } },
      });
      if (own !== this.starts) return void stream.getTracks().forEach((track) => void track.stop());
      this.video.srcObject = this.stream = stream;
      await this.video.play();
      const all = (await navigator.mediaDevices.enumerateDevices()).filter(
        (each) => each.kind === "videoinput",
      );
      const options = all.map((each) => /** @type {[string, string]} */ ([each.deviceId, each.label]));
      const chosen = stream.getVideoTracks()[0].getSettings().deviceId ?? "";
      fill(this.cameras, all.length > 1 && choice("Camera", options, chosen, (id) => this.start(id)));
      fill(this.status);
      this.enable(true);
      this.watch(own);
    } catch (error) {
      const refusal = REFUSALS[error instanceof Error ? error.name : ""] ?? messageOf(error);
      if (own === this.starts)
        fill(
          this.status,
          notice("problem", refusal),
          button("Try again", () => this.start()),
        );
    }
  }

  stop() {
    this.starts++;
    for (const track of this.stream?.getTracks() ?? []) track.stop();
    this.stream = null;
    this.enable(false);
  }

  /** @param {boolean} isOn */
  enable(isOn) {
    for (const each of this.buttons) each.disabled = !isOn;
  }

  /**
   * @param {string} type
   * @returns {Promise<Blob>}
   */
  picture(type) {
    set(this.canvas, { width: this.video.videoWidth, height: this.video.videoHeight });
    this.canvas.getContext("2d", { alpha: false, willReadFrequently: true })?.drawImage(this.video, 0, 0);
    return new Promise((resolve, reject) => {
      const done = (/** @type {Blob | null} */ blob) =>
        blob ? resolve(blob) : reject(new Error("The camera gives no picture."));
      this.canvas.toBlob(done, type, LIVE_QUALITY);
    });
  }

  /** @param {number} own The start that it belongs to. */
  async watch(own) {
    while (own === this.starts) {
      const [rest, afresh] = [pause(LIVE_PAUSE), this.afresh];
      this.afresh = false;
      try {
        if (!this.isTaking) this.draw(await measureLive(await this.picture("image/jpeg"), afresh));
      } catch (error) {
        fill(this.figures, notice("problem", messageOf(error)));
      }
      await rest;
    }
  }

  /** @param {Live} live */
  draw({ edges, figures, forecast, advice }) {
    const lines = edges.map(({ kind, points }) => {
      const d = `M${points.join("L")}`;
      return svg(
        "g",
        { class: `jm-line jm-${kind}` },
        svg("path", { d, class: "jm-casing" }),
        svg("path", { d }),
      );
    });
    fill(
      set(this.outline, { viewBox: `-0.5 -0.5 ${this.video.videoWidth} ${this.video.videoHeight}` }),
      ...lines,
    );
    fill(
      this.figures,
      tiles(figures),
      notice(advice.startsWith("The picture is good") ? "good" : "warning", advice),
      notice("hint", forecast),
    );
  }

  /** @param {"reference" | "jet"} kind */
  async take(kind) {
    const local = new Date(Date.now() - 60000 * new Date().getTimezoneOffset());
    const stem = `${kind}-${local.toISOString().slice(0, 19).replaceAll(":", "")}`;
    const [count, hadPhotos] = [kind === "jet" ? SERIES : 1, store.state.photoCount > 0];
    this.enable(false);
    this.isTaking = true;
    try {
      for (let number = 1; number <= count; number++) {
        fill(this.status, notice("hint", `Taking photo ${number} of ${count}`));
        if (!this.stream) throw new Error("The camera was stopped. Take the photos again.");
        const [rest, ending] = [pause(SERIES_PAUSE), count > 1 ? `-${String(number).padStart(2, "0")}` : ""];
        await upload(new File([await this.picture("image/png")], `${stem}${ending}.png`), kind);
        await rest;
      }
      adopt(await post("added", { reference: kind === "reference" ? `${stem}.png` : null }));
      // An earlier series may show another set-up. It stays in the folder, but is not measured.
      if (kind === "jet" && hadPhotos) await save({ jet: { photos: `photos/${stem}-*.png` } });
      const said =
        kind === "jet"
          ? `The series of ${count} photos is saved.`
          : "The reference is saved. Take the ruler away, and let the jet run.";
      const isRead = kind === "jet" || store.state.settings.calibration?.pitch;
      fill(
        this.status,
        notice("good", said),
        !isRead &&
          notice(
            "warning",
            "No ruler was found in the reference. Take it again, or set the scale under Scale.",
          ),
      );
    } catch (error) {
      fill(this.status, notice("problem", messageOf(error)));
    }
    [this.isTaking, this.afresh] = [false, true];
    this.enable(!!this.stream);
  }
}

/** @returns {Step} */
export function cameraStep() {
  const step = new CameraStep();
  return {
    element: step.element,
    show: async () => void (step.stream || step.start()),
    hide: () => step.stop(),
  };
}
