// The spreading tree: time runs across, and each vertex hangs from the one that reached it.

import { el, fill, svg } from "../dom.js";
import { count, shortened } from "../words.js";
import { drawing } from "./drawing.js";
import { evenAxis, stretchedAxis } from "./tree-axes.js";
import { chainTo } from "./tree-layout.js";

const [TOP, BOTTOM, NEAR_SIDE, LETTER, LINE] = [48, 12, 24, 6.8, 14];
const [MOST_ROW_HEIGHT, MOST_HEIGHT, MOST_LABELS, MOST_LETTERS, MOST_LINKS, REACH] = [26, 560, 30, 18, 8, 28];
const WEIGHTS = ["twig", "branch", "bough", "trunk"];

const nameOf = ({ name, vertex }) => name || vertex;

/** Give each node its `x` and `y`, and the `fork` at which it leaves its parent. */
function place(nodes, clock, width, { isInbound, isStretched }) {
  const [root, ...others] = nodes;
  const times = [
    ...others.flatMap(({ data }) => [data.leaves, data.time]),
    root.data.time ?? others[0].data.leaves,
  ];
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const farSide = Math.min(96, width / 8);
  const [left, across] = [isInbound ? farSide : NEAR_SIDE, width - NEAR_SIDE - farSide];
  const arrivals = others.map(({ data }) => data.time);
  const axis =
    isStretched && last > first
      ? stretchedAxis(clock, [first, last], across, arrivals, isInbound)
      : evenAxis(clock, [first, last], across);
  const xAt = (position) => left + axis.offsetOf(position);
  const rowHeight = Math.min(MOST_ROW_HEIGHT, MOST_HEIGHT / others.length);
  for (const node of nodes) {
    node.x = xAt(node.data.time ?? (isInbound ? last : first));
    [node.y, node.fork] = [TOP + node.row * rowHeight, xAt(node.data.leaves)];
  }
  const marks = axis.marks.map((mark) => ({ ...mark, x: xAt(mark.position) }));
  return { marks, rowHeight, height: TOP + others.length * rowHeight + BOTTOM };
}

const linesTo = (nodes) =>
  nodes
    .map(({ parent, fork, x, y }) => (parent ? `M${parent.x} ${parent.y}H${fork}V${y}H${x}` : ""))
    .join("");

/** Those of the largest branches that have room. */
function labels(nodes, width, isInbound, isBlocked) {
  const taken = [];
  const wanted = [...nodes.filter(isBlocked), ...nodes.filter((node) => !isBlocked(node))];
  for (const node of wanted.slice(0, nodes.length > 8 * MOST_LABELS ? 2 * MOST_LABELS : Infinity)) {
    const text = shortened(nameOf(node.data), MOST_LETTERS);
    const length = text.length * LETTER;
    const fits = isInbound ? node.x - 7 - length >= 0 : node.x + 7 + length <= width;
    const x = fits === isInbound ? node.x - 7 - length : node.x + 7;
    const isClear = (y) =>
      !taken.some((other) => Math.abs(other.y - y) < LINE && other.x < x + length + 6 && x < other.end + 6);
    // Beside a vertex there is room only where no line goes on.
    const y = (node.children || !fits ? [node.y - 5] : [node.y + 4, node.y - 5]).find(isClear);
    if (y && taken.length < MOST_LABELS) taken.push({ x, y, end: x + length, text, node });
  }
  return taken.map(({ x, y, end, text, node }) => {
    const kind = `name${isBlocked(node) ? " blocked" : ""}`;
    return svg("text", x < node.x ? { class: `${kind} before`, x: end, y } : { class: kind, x, y }, text);
  });
}

function chainInWords(clock, { data, folded }, isInbound) {
  const link = (it) => [el("bdi", {}, nameOf(it)), el("span", {}, it.moment ? clock.moment(it.moment) : "")];
  const links = chainTo(data).map(link);
  const skipped = links.length - MOST_LINKS + 1;
  if (skipped > 1) links.splice(1, skipped, el("span", { class: "whole" }, `… ${count(skipped)} more`));
  const onward = `${count(data.size)} more through it${folded ? `, ${count(folded)} of them folded here` : ""}`;
  return [isInbound ? links.reverse() : links, data.size > 0 && el("span", { class: "whole" }, onward)];
}

/** Left and Right go along a chain, and Up and Down from row to row. */
function nodeAfterKey(key, node, byRow, isInbound) {
  const [back, on] = isInbound ? ["ArrowRight", "ArrowLeft"] : ["ArrowLeft", "ArrowRight"];
  return {
    [back]: node.parent ?? node,
    [on]: node.children?.reduce((one, other) => (other.value > one.value ? other : one)) ?? node,
    ArrowUp: byRow[node.row - 1] ?? node,
    ArrowDown: byRow[node.row + 1] ?? node,
    Home: byRow[0],
    End: byRow.at(-1),
  }[key];
}

/** `nodes` are those of `laidOut`, at least two. `onChoose` gets the branch that is clicked. */
export function spreadingTree({ clock, nodes, isInbound, isStretched, blocked, onChoose }) {
  const isBlocked = (node) => blocked.includes(node.data.vertex);
  const weightOf = ({ data }) =>
    data.size &&
    Math.ceil(((WEIGHTS.length - 1) * Math.log(data.size + 1)) / Math.log(nodes[0].data.size + 2));
  const byRow = nodes.toSorted((one, other) => one.row - other.row);

  return drawing((box, width) => {
    const { marks, rowHeight, height } = place(nodes, clock, width, { isInbound, isStretched });
    const axis = marks.map(({ x, label }) => [
      svg("line", { class: "rule", x1: x, x2: x, y1: 22, y2: height }),
      svg("text", { class: "mark", x: Math.max(x, label.length * 3.5), y: 14 }, label),
    ]);
    const lines = WEIGHTS.map((kind, weight) =>
      svg("path", { class: kind, d: linesTo(nodes.filter((node) => weightOf(node) === weight)) }),
    );
    const dots = nodes.toReversed().map((node) => {
      const kind = isBlocked(node) ? "blocked" : node.folded ? "folded" : null;
      const r =
        Math.max({ blocked: 4, folded: 1.6 }[kind] ?? 1.2, Math.min(3.5, rowHeight / 4)) +
        0.55 * weightOf(node);
      return svg("circle", { class: kind, cx: node.x, cy: node.y, r, "data-vertex": node.data.vertex });
    });
    // A layer of its own, so that the pointer's moves do not paint the whole tree again.
    const chosen = svg("svg", { class: "chosen", width, height });
    const readout = el("div", { class: "readout chain", "aria-live": "polite" });
    let current;

    function show(node) {
      if (node === current) return;
      current = node;
      frame.classList.toggle("pointing", Boolean(node));
      const chain = node?.ancestors() ?? [];
      const dot = ({ x, y }) => svg("circle", { cx: x, cy: y, r: 4 });
      fill(chosen, svg("path", { d: linesTo(chain) }), chain.map(dot));
      fill(readout, node && chainInWords(clock, node, isInbound));
      if (!node) return;
      const { offsetWidth, offsetHeight } = readout;
      const left = node.x + 16 + offsetWidth > width ? node.x - 16 - offsetWidth : node.x + 16;
      const top = node.y + 12 + offsetHeight > height ? node.y - 12 - offsetHeight : node.y + 12;
      Object.assign(readout.style, { left: `${Math.max(0, left)}px`, top: `${Math.max(0, top)}px` });
    }

    /** Among many that are close together, a larger branch is the likelier aim. */
    function nearest({ clientX, clientY }) {
      const { left, top } = frame.getBoundingClientRect();
      let [found, least] = [undefined, REACH];
      for (const node of nodes) {
        const distance = Math.hypot(left + node.x - clientX, top + node.y - clientY) - weightOf(node);
        if (distance < least) [found, least] = [node, distance];
      }
      return found;
    }

    const handlers = {
      onpointermove: (event) => event.pointerType !== "touch" && show(nearest(event)),
      onpointerleave: (event) => event.pointerType !== "touch" && show(),
      // A finger cannot hover, so its first tap only shows the chain.
      onclick: (event) => {
        const node = nearest(event);
        if (node && node === current) onChoose(node.data);
        else show(node);
      },
      onkeydown: (event) => {
        if (event.key === "Enter" && current) return onChoose(current.data);
        const next = nodeAfterKey(event.key, current ?? nodes[0], byRow, isInbound);
        if (!next) return;
        event.preventDefault();
        show(next);
      },
      onblur: () => show(),
    };
    const about = {
      role: "group",
      tabindex: 0,
      "aria-label": "The tree. Arrow keys walk it, and Enter clicks.",
    };
    const names = labels(nodes, width, isInbound, isBlocked);
    const frame = el(
      "div",
      { class: `tree${rowHeight < 4 ? " dense" : ""}`, ...about, ...handlers },
      svg("svg", { class: "all", width, height, "aria-hidden": "true" }, axis, lines, dots, names),
      chosen,
      readout,
    );
    box.append(frame);
  });
}
