// Choosing a stretch of a plot by dragging. uPlot's own dragging knows only the mouse.

import { el } from "../dom.js";

const LEAST_PIXELS = 4;

/** Shade what lies outside `chosen`, if it is given, and call `onChoose(from, to)` after a drag. */
export function addBrush(chart, chosen, onChoose) {
  const { over } = chart;
  const frame = el("div", { class: "brush" });
  const within = (pixel) => Math.max(0, Math.min(over.clientWidth, pixel));
  const show = (pixels) => {
    frame.hidden = !pixels;
    if (!pixels) return;
    frame.style.left = `${Math.min(...pixels)}px`;
    frame.style.width = `${Math.abs(pixels[1] - pixels[0])}px`;
  };
  const showChosen = () => show(chosen?.map((value) => within(chart.valToPos(value, "x"))));
  const pixelOf = (event) => within(event.clientX - over.getBoundingClientRect().left);
  let anchor = null;

  over.classList.add("brushable");
  over.prepend(el("div", { class: "brush-track" }, frame));
  showChosen();
  over.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    anchor = pixelOf(event);
    over.setPointerCapture(event.pointerId);
  });
  over.addEventListener("pointermove", (event) => anchor !== null && show([anchor, pixelOf(event)]));
  over.addEventListener("pointercancel", () => {
    anchor = null;
    showChosen();
  });
  over.addEventListener("pointerup", (event) => {
    if (anchor === null) return;
    const pixels = [anchor, pixelOf(event)].sort((one, other) => one - other);
    anchor = null;
    if (pixels[1] - pixels[0] < LEAST_PIXELS) showChosen();
    else onChoose(...pixels.map((pixel) => chart.posToVal(pixel, "x")));
  });
}
