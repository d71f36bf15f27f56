// Turns a grid of frames into one frame with controls. Without scripts, and on paper, the grid stays.
for (const controls of document.querySelectorAll(".gallery .controls")) {
  const gallery = controls.parentElement;
  const frames = [...gallery.querySelectorAll(".frames figure")];
  const numbers = [...gallery.querySelectorAll(".controls .numbers button")];
  const slider = gallery.querySelector("input");
  const show = (wanted) => {
    const index = (wanted + frames.length) % frames.length;
    slider.value = index;
    frames.forEach((frame, i) => frame.classList.toggle("shown", i === index));
    numbers.forEach((button, i) => button.setAttribute("aria-current", i === index));
  };
  const step = (by) => show(slider.valueAsNumber + by);
  slider.addEventListener("input", () => step(0));
  numbers.forEach((button, i) => button.addEventListener("click", () => show(i)));
  for (const button of gallery.querySelectorAll("[data-step]")) {
    button.addEventListener("click", () => step(Number(button.dataset.step)));
  }
  gallery.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by && event.target !== slider) step(by);
  });
  gallery.classList.add("browsing");
  show(0);
}
