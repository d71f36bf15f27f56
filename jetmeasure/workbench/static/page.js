// The page's frame: the steps, the choice of experiment, undo and redo, and faults that concern them all.
import { adopt, get, store, undo } from "./api.js";
import { choice } from "./controls.js";
import { button, fill, html, messageOf, notice, set } from "./dom.js";
import { cameraStep } from "./steps/camera.js";
import { compareStep } from "./steps/compare.js";
import { hydraulicsStep } from "./steps/hydraulics.js";
import { jetStep } from "./steps/jet.js";
import { photosStep } from "./steps/photos.js";
import { runStep } from "./steps/run.js";
import { scaleStep } from "./steps/scale.js";
import { seriesStep } from "./steps/series.js";
import { startPage } from "./steps/start.js";
import { turbineStep } from "./steps/turbine.js";

/** @type {Record<string, Step>} */
const steps = {
  camera: cameraStep(),
  photos: photosStep(),
  scale: scaleStep(),
  jet: jetStep(),
  series: seriesStep(),
  hydraulics: hydraulicsStep(),
  turbine: turbineStep(),
  run: runStep(),
  compare: compareStep(),
};
/** @type {Record<string, string>} The manual's page for each step. */
const HELP = {
  camera: "guides/photographing.md",
  scale: "guides/scale.md",
  jet: "guides/correcting.md",
  series: "guides/correcting.md",
  turbine: "guides/site.md",
  compare: "guides/comparing.md",
};
const help = html("a", { target: "_blank", class: "help" }, "Help");
const links = Object.keys(steps).map((name) =>
  html("a", { href: `#${name}`, hidden: name === "compare" }, name[0].toUpperCase() + name.slice(1)),
);
const [title, banner, fault] = [
  html("div", { class: "title" }),
  html("div", { role: "alert" }),
  html("div", { role: "alert" }),
];
const back = button("Undo", () => stepBack(false), { title: "Ctrl+Z", disabled: true });
const forth = button("Redo", () => stepBack(true), { title: "Ctrl+Y", disabled: true });
const [home, nav] = [html("a", {}, "jetmeasure"), html("nav", { "aria-label": "Steps" }, ...links)];
const history = html("div", { class: "jm-row" }, back, forth);
const main = html("main", { tabindex: -1 });

store.onState = () => {
  const { name, experiment, experiments, problem, canUndo, canRedo } = store.state;
  document.title = `${name} · jetmeasure`;
  const options = experiments.map((each) => /** @type {[string, string]} */ ([each, each]));
  const open = (/** @type {string} */ chosen) => {
    location.search = String(new URLSearchParams({ experiment: chosen }));
  };
  fill(
    title,
    experiments.length > 1 ? choice("Experiment", options, experiment, open) : html("h1", {}, name),
  );
  fill(fault, notice("problem", problem));
  links[links.length - 1].hidden = experiments.length < 2;
  [back.disabled, forth.disabled] = [!canUndo, !canRedo];
};
store.onSaved = () => fill(banner);
store.onConflict = (message) => setTimeout(() => openStep(message));

/** @param {boolean} redo */
async function stepBack(redo) {
  if ((redo ? forth : back).disabled) return;
  await undo(redo).then(
    () => openStep("", true),
    (error) => fill(banner, notice("problem", messageOf(error))),
  );
}

async function openStep(message = "", isUndone = false) {
  fill(banner);
  try {
    /** @type {Start} */
    const { isOpen, offers } = await get("start");
    const wanted = location.hash.slice(1);
    const name = Object.hasOwn(steps, wanted) ? wanted : "photos";
    const isStart = !!offers && (!isOpen || wanted === "start");
    set(home, { href: offers && "#start", title: offers && "Start page" });
    help.href = `/manual/${(!isStart && HELP[name]) || "first-experiment.md"}`;
    nav.hidden = history.hidden = title.hidden = isStart;
    for (const [each, step] of Object.entries(steps)) if (isStart || each !== name) step.hide?.();
    if (isStart) return void fill(main, startPage(offers));
    adopt(await get("state"));
    if (message) fill(banner, notice("warning", message));
    for (const link of links) set(link, { "aria-current": link.hash === `#${name}` && "step" });
    if (main.firstChild !== steps[name].element) fill(main, steps[name].element).focus();
    await steps[name].show(isUndone);
  } catch (error) {
    fill(banner, notice("problem", messageOf(error)));
  }
}

fill(document.body, html("header", {}, home, nav, history, title, help), banner, fault, main);
addEventListener("hashchange", () => openStep());
addEventListener("keydown", (event) => {
  // In a text field these keys undo the typing.
  const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
  const key = event.key.toLowerCase();
  if (isTyping || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  stepBack(key === "y" || event.shiftKey);
});
// A file that is dropped beside its zone would otherwise replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
openStep();
