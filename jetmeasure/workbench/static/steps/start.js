// The start page: a new experiment, a recent one, or a copy of a sample.
import { post } from "../api.js";
import { button, fill, html, messageOf, notice } from "../dom.js";

/** @param {NonNullable<Start["offers"]>} offers */
export function startPage({ recent, samples, home }) {
  const status = html("div", { role: "status" });
  /** @type {(kind: string, name: string) => Promise<unknown>} */
  const open = (kind, name) =>
    post("start", { kind, name }).then(
      () => {
        history.replaceState(null, "", "/#photos");
        location.reload();
      },
      (error) => fill(status, notice("problem", messageOf(error))),
    );
  const name = html("input", {
    required: true,
    autocomplete: "off",
    maxlength: 80,
    placeholder: "my-nozzle",
  });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    open("new", name.value);
  };
  const label = html("span", {}, "Name", html("small", {}, `Its folder is made in ${home}`));
  /** @type {(kind: string, name: string, about?: string) => HTMLElement} */
  const offer = (kind, name, about = "") =>
    html(
      "li",
      {},
      button(name, () => open(kind, name)),
      ` ${about}`,
    );
  return html(
    "section",
    { class: "sheet" },
    html("p", {}, "Measure a water jet from photos, work out the nozzle's coefficients, and size a turbine."),
    html("h2", {}, "A new experiment"),
    html(
      "form",
      { onsubmit },
      html("label", { class: "field" }, label, name),
      html("button", { class: "jm-primary" }, "Start"),
    ),
    status,
    recent.length > 0 && html("h2", {}, "Recent experiments"),
    html("ul", { class: "offers" }, ...recent.map((path) => offer("recent", path))),
    html("h2", {}, "Samples"),
    notice("hint", "You get a copy to try things on. Its pictures are rendered."),
    html("ul", { class: "offers" }, ...Object.entries(samples).map((each) => offer("sample", ...each))),
  );
}
