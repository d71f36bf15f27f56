// The scale, from a target that is found, a line that is drawn, or a known figure.
import { get, pictureSource, save, showFirst, store } from "../api.js";
import { choice, nextLink, optionsOf, quantityField } from "../controls.js";
import { fill, html, notice } from "../dom.js";
import { ScaleEditor } from "../scale-editor.js";

/** @type {Record<string, {text: string, size?: string, tool?: "line" | "region"}>} */
const WAYS = {
  ruler: { text: "A ruler", size: "pitch", tool: "region" },
  checker: { text: "A checkerboard or a ChArUco board", size: "pitch", tool: "region" },
  dots: { text: "A grid of dots", size: "pitch", tool: "region" },
  pin: { text: "A pin of known diameter", size: "length", tool: "region" },
  nozzle: { text: "The nozzle's outside diameter", size: "length" },
  line: { text: "A line that I draw", size: "length", tool: "line" },
  file: { text: "The scale that a microscope wrote into the file" },
  known: { text: "A scale that I know", size: "px_per_mm" },
};

/** @returns {Step} */
export function scaleStep() {
  const section = () => store.state.settings.calibration ?? {};
  const wayOf = () => section().target ?? (section().px_per_mm ? "known" : section().file ? "saved" : "line");
  let way = "";
  const needsPhoto = () => !!WAYS[way]?.tool || way === "file";
  const target = () => (["line", "known"].includes(way) ? null : way);
  /** @returns {Promise<ScaleScene>} */
  const scene = async () => ({ ...(await get("scale")), tool: WAYS[way]?.tool });
  const change = (/** @type {Values} */ calibration, others = {}) =>
    save({ calibration, ...others }).then(scene);
  const editor = new ScaleEditor(pictureSource, change);
  const refresh = () => editor.follow(scene());
  const [photoPlace, sizePlace] = [html("div"), html("div")];

  /** @param {string} photo */
  function usePhoto(photo) {
    const isOnly = store.state.photoCount === 1 && store.state.pictures.length === 1;
    return editor.follow(
      change(
        { photo, target: target(), points: null, roi: null },
        isOnly ? { jet: { include_reference: true } } : {},
      ),
    );
  }

  /** A size belongs to its kind of target, so it is asked for again. @param {string} chosen */
  async function useWay(chosen) {
    way = chosen;
    const { photo } = section();
    const pitch = way === "ruler" ? "1 mm" : null;
    const keys = {
      target: target(),
      pitch,
      length: null,
      points: null,
      roi: null,
      px_per_mm: null,
      file: null,
    };
    await editor.follow(change({ ...keys, photo: (needsPhoto() && photo) || null }));
    await useOnlyPhoto();
    fillIn();
  }

  async function useOnlyPhoto() {
    const { pictures } = store.state;
    if (needsPhoto() && !section().photo && pictures.length === 1) await usePhoto(pictures[0]);
  }

  /** @param {string} photo */
  function photoOptions(photo) {
    const names = [...new Set([photo, ...store.state.pictures])];
    return names.map((name) => /** @type {[string, string]} */ ([name, name || "Choose…"]));
  }

  function fillIn() {
    const [photo, size] = [section().photo ?? "", WAYS[way]?.size];
    fill(
      photoPlace,
      needsPhoto() && choice("Reference photo", photoOptions(photo), photo, (name) => name && usePhoto(name)),
    );
    fill(sizePlace, size && quantityField(`calibration.${size}`, refresh));
  }

  function check() {
    const { check } = store.state.settings;
    const photo = check?.photo ?? "";
    // A section without keys would stop a run, so it goes with its last key.
    const keep = (/** @type {Record<string, Values>} */ changes) =>
      save(() =>
        Object.values({ ...store.state.settings.check, ...changes.check }).some(Boolean)
          ? changes
          : { check: null },
      );
    const usePin = (/** @type {string} */ name) =>
      editor.follow(keep({ check: { photo: name || null } }).then(scene));
    return html(
      "details",
      { open: !!check },
      html("summary", {}, "Check the scale with a pin, or with the nozzle"),
      notice("hint", "Photograph a drill's shank where the jet runs. We measure it, and compare."),
      choice(
        "Photo of the pin",
        [["", "None"], ...photoOptions(photo).filter(([name]) => name)],
        photo,
        usePin,
      ),
      ...["pin", "nozzle"].map((key) => quantityField(`check.${key}`, refresh, keep)),
    );
  }

  /** @param {boolean} isUndone Then nothing is chosen for the user, since that would take the undoing back. */
  async function show(isUndone) {
    way = wayOf();
    showFirst(editor.viewer, "scale");
    if (!isUndone) await useOnlyPhoto();
    const options = optionsOf(WAYS);
    if (way === "saved") options.push([way, `The saved calibration ${section().file}`]);
    const chooser = choice("Take the scale from", options, way, (chosen) => chosen in WAYS && useWay(chosen));
    fill(editor.form, chooser, photoPlace, sizePlace);
    fillIn();
    const placing = ["reference_offset", "camera_distance"].map((key) =>
      quantityField(`calibration.${key}`, refresh),
    );
    const summary = html("summary", {}, "Was the target exactly in the jet's plane?");
    fill(editor.extras, nextLink("jet", "Next: the jet"), html("details", {}, summary, ...placing), check());
    await refresh();
  }

  return { element: editor.element, show };
}
