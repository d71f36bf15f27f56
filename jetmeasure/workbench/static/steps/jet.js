// Accept the jet that was found, or point it out.
import { get, pictureSource, save, showFirst, store } from "../api.js";
import { nextLink } from "../controls.js";
import { fill, html } from "../dom.js";
import { JetEditor } from "../jet-editor.js";

/** @returns {Step} */
export function jetStep() {
  const editor = new JetEditor(pictureSource, (jet) => save({ jet }).then(() => get("jet")));
  const stations = html("input", { placeholder: "chosen from the photo", autocomplete: "off" });
  stations.addEventListener("change", () => {
    // A comma parts two stations, unless semicolons or spaces do that.
    const text = stations.value.trim();
    const parts = text.split(/[;\s]/.test(text) ? /,?[;\s]+/ : ",").filter((part) => part && part !== "mm");
    const numbers = parts.map((part) => (/^\d+(\.\d+)?$/.test(part) ? Number(part) : part));
    editor.send({ stations: numbers.length ? numbers : null });
  });

  fill(
    editor.extras,
    nextLink("series", "Accept, and measure the series"),
    html(
      "label",
      { class: "field" },
      html("span", {}, "Stations", html("small", {}, "mm from the exit")),
      stations,
    ),
  );

  async function show() {
    stations.value = store.state.settings.jet?.stations?.join(", ") ?? "";
    showFirst(editor.viewer, "jet");
    await editor.follow(get("jet"));
  }

  return { element: editor.element, show };
}
