// A path along a time axis: a row for each vertex, a slope for each edge, a dashed line for each wait.

import { svg } from "../dom.js";
import { shortened } from "../words.js";
import { drawing } from "./drawing.js";
import { timeMarks } from "./time-axis.js";

const [TOP, RIGHT, LETTER] = [34, 28, 7.2];

export function journey(clock, edges) {
  const stops = [edges[0].source_name || edges[0].source, ...edges.map((it) => it.target_name || it.target)];
  const [first, last] = [clock.position(edges[0].departure), clock.position(edges.at(-1).arrival)];
  const rowHeight = Math.max(20, Math.min(46, 420 / stops.length));
  const y = (row) => TOP + 12 + row * rowHeight;
  const bottom = y(edges.length) + 14;
  const longest = stops.reduce((most, stop) => Math.max(most, stop.length), 0);

  return drawing((box, width) => {
    const letters = Math.min(longest, Math.floor((width * 0.34) / LETTER));
    const left = letters * LETTER + 22;
    const xAt = (position) => left + ((position - first) / (last - first || 1)) * (width - left - RIGHT);
    const x = (time) => xAt(clock.position(time));
    const line = (kind, x1, y1, x2, y2, ...title) => svg("line", { class: kind, x1, y1, x2, y2 }, title);
    const dot = (time, row) =>
      svg(
        "circle",
        { cx: x(time), cy: y(row), r: 4 },
        svg("title", {}, `${stops[row]}, ${clock.moment(time)}`),
      );

    const marks = timeMarks(clock, first, last, width - left - RIGHT).map(({ position, label }) => [
      line("rule", xAt(position), TOP - 8, xAt(position), bottom),
      svg("text", { class: "mark", x: xAt(position), y: TOP - 16 }, label),
    ]);
    const rows = stops.map((stop, row) => [
      line("rule", left, y(row), width - RIGHT, y(row)),
      svg(
        "text",
        { class: "stop", x: left - 14, y: y(row) },
        shortened(stop, letters),
        svg("title", {}, stop),
      ),
    ]);
    const legs = edges.map(({ departure, arrival }, row) => [
      row > 0 && line("wait", x(edges[row - 1].arrival), y(row), x(departure), y(row)),
      line("ride", x(departure), y(row), x(arrival), y(row + 1)),
    ]);
    const dots = edges.map(({ departure, arrival }, row) => [dot(departure, row), dot(arrival, row + 1)]);
    const about = { class: "journey", role: "img", "aria-label": "The path along a time axis" };
    box.append(svg("svg", { ...about, width, height: bottom }, marks, rows, legs, dots));
  });
}
