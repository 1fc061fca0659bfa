// A series as bars or as a line, with a readout that follows the pointer or the arrow keys.

import { el } from "../dom.js";
import uPlot from "../vendor/uplot/uPlot.esm.js";
import { compact } from "../words.js";
import { drawing } from "./drawing.js";

const FONT = "12px system-ui, sans-serif";
const WHOLE_STEPS = Array.from({ length: 13 }, (_, power) => [1, 2, 5].map((it) => it * 10 ** power)).flat();

function seriesOf(shape, color, barWidth, isSingle) {
  if (shape === "line") {
    return { stroke: color, fill: `${color}22`, width: 2, points: { show: isSingle, size: 8, fill: color } };
  }
  const paths = uPlot.paths.bars({ size: [barWidth > 4 ? 0.82 : 1, Infinity, 1] });
  return { fill: color, width: 0, paths, points: { show: false } };
}

function axesOf({ marks, isWhole }, colorOf) {
  const style = { stroke: colorOf("muted"), font: FONT, ticks: { show: false } };
  const grid = { stroke: colorOf("line"), width: 1 };
  const marksOf = ({ scales, bbox }) => marks(scales.x.min, scales.x.max, bbox.width / devicePixelRatio);
  const horizontal = {
    ...style,
    size: 26,
    gap: 3,
    grid: { show: false },
    ticks: { ...grid, size: 4 },
    // uPlot draws no axis unless one of these steps suits the scale, although `splits` overrides it.
    incrs: ({ scales }) => [scales.x.max - scales.x.min],
    space: 1,
    splits: (chart) => marksOf(chart).map((mark) => mark.position),
    values: (chart) => marksOf(chart).map((mark) => mark.label),
  };
  const size = (_, labels) => 12 + 7.5 * Math.max(3, ...(labels ?? []).map((label) => label.length));
  const vertical = { ...style, grid, size, space: 24, values: (_, splits) => splits.map(compact) };
  return [horizontal, isWhole ? { ...vertical, incrs: WHOLE_STEPS } : vertical];
}

function stepWithKeys(chart, { xs, ys }) {
  chart.over.addEventListener("keydown", (event) => {
    const now = chart.cursor.idx ?? -1;
    const wanted = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: xs.length }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(xs.length - 1, wanted));
    chart.setCursor({
      left: Math.max(0, chart.valToPos(xs[index], "x")),
      top: chart.valToPos(ys[index], "y"),
    });
  });
  chart.over.addEventListener("blur", () => chart.setCursor({ left: -10, top: -10 }));
}

/**
 * `range` holds the first and last x, `marks(first, last, width)` labels that axis, and `describe(index)`
 * gives a point's value and place in words. `before` holds other ys to compare with, as a dashed line.
 * `onReady` receives the uPlot once it is laid out.
 */
export function plot(options) {
  const { label, shape, xs, ys, before, range, describe, height = 200, onReady } = options;
  return drawing((box, width) => {
    const colorOf = (name) => getComputedStyle(box).getPropertyValue(`--${name}`).trim();
    const readout = el("div", { class: "readout", "aria-live": "polite" });
    const showReadout = ({ cursor, over }) => {
      if (cursor.idx == null) return readout.replaceChildren();
      const [value, place] = describe(cursor.idx);
      readout.replaceChildren(el("strong", {}, value), el("span", {}, place));
      const room = over.clientWidth - readout.offsetWidth;
      const left = cursor.left + 12 > room ? cursor.left - 12 - readout.offsetWidth : cursor.left + 12;
      readout.style.left = `${Math.max(0, left)}px`;
    };
    const points = shape === "line" ? { size: 8 } : { show: false };
    const settings = {
      width,
      height,
      padding: [10, 28, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points },
      scales: {
        x: { time: false, range: () => (range[0] < range[1] ? range : [range[0] - 1, range[0] + 1]) },
        y: { range: (_, least, most) => [0, most * 1.08 || 1] },
      },
      axes: axesOf(options, colorOf),
      series: [{}, seriesOf(shape, colorOf("chart"), width / xs.length, xs.length === 1)],
      hooks: { setCursor: [showReadout], ready: onReady ? [onReady] : [] },
    };
    if (before)
      settings.series.push({ stroke: colorOf("wait"), width: 2, dash: [6, 4], points: { show: false } });
    const chart = new uPlot(settings, before ? [xs, ys, before] : [xs, ys], box);
    Object.assign(chart.over, { tabIndex: 0, role: "group", ariaLabel: `${label}. Arrow keys read it.` });
    chart.over.append(readout);
    stepWithKeys(chart, options);
    return () => chart.destroy();
  });
}
