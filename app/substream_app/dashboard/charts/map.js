// Stops where they lie, with no tiles behind them: dots coloured by a value, and perhaps a path.

import { el, fill, svg } from "../dom.js";
import { vertexLabel } from "../parts/table.js";
import { drawing } from "./drawing.js";

const [MARGIN, MOST_HEIGHT, REACH, STEPS, METRES_PER_DEGREE] = [22, 480, 14, 6, 111_195];

/** Flat, which is true enough within a region. Longitudes count from a stop's, across the date line too. */
function projected(stops, framed, width) {
  const squeeze = Math.cos((framed[0].latitude * Math.PI) / 180);
  const flat = ({ latitude, longitude }) => [(((longitude - framed[0].longitude + 540) % 360) - 180) * squeeze, -latitude];
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    framed.map((stop) => flat(stop)[axis]).reduce(([least, most], it) => [Math.min(least, it), Math.max(most, it)], [Infinity, -Infinity]),
  );
  const [across, down] = [Math.max(right - left, 0.002), Math.max(bottom - top, 0.002)];
  const scale = Math.min((width - 2 * MARGIN) / across, (Math.min(MOST_HEIGHT, width) - 2 * MARGIN) / down);
  const height = Math.max(200, down * scale + 2 * MARGIN);
  const points = stops.map((stop) => {
    const [x, y] = flat(stop);
    return { ...stop, x: width / 2 + (x - (left + right) / 2) * scale, y: height / 2 + (y - (top + bottom) / 2) * scale };
  });
  return { points, height, pixelsPerMetre: scale / METRES_PER_DEGREE };
}

function scaleBar(pixelsPerMetre, height) {
  const power = 10 ** Math.floor(Math.log10(90 / pixelsPerMetre));
  const metres = [5, 2, 1].map((it) => it * power).find((it) => it * pixelsPerMetre <= 90) ?? power;
  return [
    svg("path", { class: "scale", d: `M6 ${height - 6}h${metres * pixelsPerMetre}` }),
    svg("text", { x: 6, y: height - 11 }, metres < 1000 ? `${metres} m` : `${metres / 1000} km`),
  ];
}

/** `values` is a Map from id to `{ text }`, best first. Each colour takes about as many stops. */
function bandsOf(values) {
  const [bands, bandOf] = [[], new Map()];
  [...values].forEach(([id, { text }], at) => {
    const step = Math.floor((at * STEPS) / values.size);
    if (!bands.length || (step > bands.at(-1).step && text !== bands.at(-1).last)) bands.push({ step, first: text });
    bands.at(-1).last = text;
    bandOf.set(id, bands.at(-1).step);
  });
  return { bands, bandOf };
}

/** `origin` is an id to ring, `edges` a path to draw and to frame, and `absent` the words for a stop without a value. */
export function stopMap({ label, stops, values = new Map(), absent, origin, edges = [], onChoose }) {
  const { bands, bandOf } = bandsOf(values);
  const onPath = new Set(edges.flatMap(({ source, target }) => [source, target]));
  const framed = stops.filter(({ vertex }) => onPath.has(vertex));
  const draw = (box, width) => {
    const { points, height, pixelsPerMetre } = projected(stops, framed.length ? framed : stops, width);
    const byId = new Map(points.map((point) => [point.vertex, point]));
    const radius = Math.max(1.5, Math.min(6, 70 / Math.sqrt(points.length)));
    const dot = ({ vertex, x, y }) => {
      const kind = onPath.has(vertex) ? "on-path" : bandOf.has(vertex) ? `band-${bandOf.get(vertex)}` : "plain";
      return svg("circle", { cx: x, cy: y, r: radius, class: kind });
    };
    const line = ({ source, target, mode }) => {
      const [from, to] = [byId.get(source), byId.get(target)];
      return from && to && svg("path", { class: mode ?? "ride", d: `M${from.x} ${from.y}L${to.x} ${to.y}` });
    };
    const ring = byId.has(origin) && svg("circle", { class: "origin", cx: byId.get(origin).x, cy: byId.get(origin).y, r: radius + 4 });
    const readout = el("div", { class: "readout" });
    const nearest = ({ clientX, clientY }) => {
      const { left, top } = picture.getBoundingClientRect();
      const gap = ({ x, y }) => Math.hypot(left + x - clientX, top + y - clientY);
      const point = points.reduce((best, it) => (gap(it) < gap(best) ? it : best));
      return gap(point) <= REACH ? point : null;
    };
    const onpointermove = (event) => {
      const point = nearest(event);
      const words = point && point.vertex !== origin && (values.get(point.vertex)?.text ?? absent);
      picture.classList.toggle("pointing", Boolean(point));
      fill(readout, point && [el("div", {}, vertexLabel(point.vertex, point.name)), words && el("span", {}, words)]);
    };
    const onclick = (event) => nearest(event) && onChoose(nearest(event).vertex);
    const about = { width, height, role: "img", "aria-label": label, onpointermove, onclick, onpointerleave: () => fill(readout) };
    const picture = svg("svg", about, edges.map(line), svg("g", {}), ring, scaleBar(pixelsPerMetre, height));
    // One by one, as a call takes only so many arguments. The best are drawn last.
    const lateFirst = points.toSorted((one, other) => (bandOf.get(other.vertex) ?? STEPS) - (bandOf.get(one.vertex) ?? STEPS));
    for (const point of lateFirst) picture.querySelector("g").append(dot(point));
    box.append(el("div", { class: "map" }, picture, readout));
  };
  const key = (kind, words) => el("span", { class: `swatch ${kind}` }, words);
  const keys = bands.map(({ step, first, last }) => key(`band-${step}`, first === last ? first : `${first} – ${last}`));
  const isAnyAbsent = absent && stops.some(({ vertex }) => vertex !== origin && !values.has(vertex));
  return [drawing(draw), bands.length > 0 && el("div", { class: "row legend" }, keys, isAnyAbsent && key("plain", absent))];
}
