// Add photos, and say which show the jet.
import { adopt, post, save, store, upload } from "../api.js";
import { choice, nextLink, quantityField } from "../controls.js";
import { button, fill, html, messageOf, notice } from "../dom.js";

/**
 * The files of a drop, with those directly in a dropped folder.
 * @param {DataTransfer} dropped
 */
async function filesOf(dropped) {
  const items = [...dropped.items].map((item) => ({
    entry: item.webkitGetAsEntry(),
    file: item.getAsFile(),
  }));
  const files = [];
  for (const { entry, file } of items) {
    if (!entry?.isDirectory) {
      if (file) files.push(file);
      continue;
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    /** @type {() => Promise<FileSystemEntry[]>} */
    const more = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (let some = await more(); some.length; some = await more()) {
      for (const inner of some.filter((each) => each.isFile && !each.name.startsWith("."))) {
        files.push(await new Promise((...ends) => /** @type {FileSystemFileEntry} */ (inner).file(...ends)));
      }
    }
  }
  return files;
}

/** @returns {Step} */
export function photosStep() {
  const status = html("div", { role: "status" });
  const chosen = html("div");

  /**
   * @param {File[]} files
   * @param {"reference" | "jet"} kind
   */
  async function add(files, kind) {
    const [added, problems] = [/** @type {string[]} */ ([]), /** @type {string[]} */ ([])];
    for (const [at, file] of files.entries()) {
      fill(status, notice("hint", `Copying ${file.name} (${at + 1} of ${files.length})`));
      await upload(file, kind).then(
        () => added.push(file.name),
        (error) => problems.push(messageOf(error)),
      );
    }
    await post("added", { reference: kind === "reference" ? added[0] : null }).then(adopt, (error) =>
      problems.push(messageOf(error)),
    );
    const done =
      added.length > 0 && notice("good", `Copied ${added.length} of ${files.length} into the folder.`);
    fill(status, done, ...problems.map((text) => notice("problem", text)));
    await show();
  }

  /**
   * @param {"reference" | "jet"} kind
   * @param {string} title
   * @param {string} text
   */
  function dropZone(kind, title, text) {
    const input = html("input", { type: "file", multiple: kind === "jet", hidden: true });
    input.addEventListener("change", () =>
      add([...(input.files ?? [])], kind).then(() => input.form?.reset()),
    );
    const choose = button(kind === "jet" ? "Choose jet photos" : "Choose the reference", () => input.click());
    const attributes = { class: "drop", "aria-label": title };
    const zone = html("form", attributes, html("h2", {}, title), html("p", {}, text), choose, input);
    zone.addEventListener("dragover", () => zone.classList.add("over"));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
    zone.addEventListener("drop", async ({ dataTransfer }) => {
      zone.classList.remove("over");
      if (dataTransfer) await add(await filesOf(dataTransfer), kind);
    });
    return zone;
  }

  /** @param {Values} jet */
  const change = (jet) =>
    save({ jet }).then(show, (error) => fill(status, notice("problem", messageOf(error))));

  async function show() {
    const { folders, pictures, settings, photoCount } = store.state;
    const current = settings.jet?.photos?.join(", ") ?? "";
    const options = new Map([
      [current, current || "Choose…"],
      ...folders.map(({ name, count }) => {
        const text = `${name === "." ? "This folder" : `The folder ${name}`} (${count})`;
        return /** @type {[string, string]} */ ([name, text]);
      }),
      ...pictures.map((name) => /** @type {[string, string]} */ ([name, `Only ${name}`])),
    ]);
    const both = html("input", { type: "checkbox", checked: settings.jet?.include_reference === true });
    both.addEventListener("change", () => change({ include_reference: both.checked || null }));
    const hadFocus = [...chosen.querySelectorAll("select, input")].indexOf(
      /** @type {any} */ (document.activeElement),
    );
    if (!pictures.length) return void fill(chosen);
    fill(
      chosen,
      choice("Photos to measure", [...options], current, (photos) => change({ photos })),
      html("label", { class: "jm-check" }, both, "The reference photo shows the jet too, so measure it"),
      quantityField("jet.fps", () => {}),
      html("p", {}, `${photoCount} ${photoCount === 1 ? "file" : "files"} will be measured.`),
      notice("hint", settings.calibration?.photo ? `The reference is ${settings.calibration.photo}.` : ""),
      notice("hint", "All that you choose is saved at once, in the folder's experiment.toml."),
      nextLink("scale", "Next: the scale"),
    );
    /** @type {HTMLElement | undefined} */ (chosen.querySelectorAll("select, input")[hadFocus])?.focus();
  }

  const zones = html(
    "div",
    { class: "zones" },
    dropZone("reference", "Reference photo", "Drop one photo of a ruler or a grid, held where the jet runs."),
    dropZone("jet", "Jet photos", "Drop photos or a video of the jet, taken from the same place."),
  );
  const camera = html(
    "p",
    {},
    "No photos yet? ",
    html("a", { href: "#camera" }, "Take them with a webcam"),
    ".",
  );
  return { element: html("section", { class: "sheet" }, zones, camera, status, chosen), show };
}
