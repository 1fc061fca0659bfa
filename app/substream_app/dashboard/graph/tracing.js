// Who first reached whom: the card with the spreading tree, and one chain of it as a path.

import { address, change } from "../address.js";
import { branchesOf, chainTo, laidOut } from "../charts/tree-layout.js";
import { spreadingTree } from "../charts/tree.js";
import { el, note, nothing } from "../dom.js";
import { choiceSetting } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { action, notice } from "../parts/problem.js";
import { vertexLabel } from "../parts/table.js";
import { count, noneReached, vertices } from "../words.js";
import { blockButton, blocksOf, toggleBlock } from "./blocks.js";

const [MOST_ROWS, CROWD, LARGEST] = [50_000, 100, 4];
const WALKS = { out: "From this vertex", in: "To this vertex" };
const AXES = { fitted: "Fitted", even: "Even" };
const CLICKS = { path: "Opens its chain", block: "Blocks the vertex", zoom: "Zooms into its branch" };

const metricOf = (isInbound) => (isInbound ? "latest_departure" : "earliest_arrival");

export function treeRequest(view, settings, id, isInbound) {
  const limit = view.graph.vertices > MOST_ROWS ? MOST_ROWS : null;
  const end = isInbound ? "target" : "source";
  return view.walkRequest("distances", settings, {
    [end]: id,
    metric: metricOf(isInbound),
    via: true,
    limit,
  });
}

/** What `path` would answer if it chose, of all the best walks, the one in the tree. */
export function chainAsPath(clock, { results }, { source, target }, isInbound) {
  const [root, last] = isInbound ? [target, source] : [source, target];
  const chain = chainTo(branchesOf(clock, { vertex: root }, results, isInbound).get(last)).slice(1);
  const edges = chain.map(({ vertex, name, via, via_name, departure, arrival }) =>
    isInbound
      ? { source: vertex, source_name: name, target: via, target_name: via_name, departure, arrival }
      : { source: via, source_name: via_name, target: vertex, target_name: name, departure, arrival },
  );
  return { distance: chain.at(-1)?.distance ?? null, edges: isInbound ? edges.reverse() : edges };
}

function largestBranches(nodes, settings) {
  const largest = nodes.slice(1, LARGEST + 1).filter(({ data }) => data.size);
  const entry = ({ data: { vertex, name, size } }) =>
    el(
      "li",
      {},
      el("strong", {}, vertexLabel(vertex, name)),
      el("span", { class: "note" }, `with ${count(size)} more`),
      blockButton(settings, vertex),
    );
  return (
    largest.length > 0 &&
    el(
      "ul",
      { class: "row branches", "aria-label": "Largest branches" },
      el("li", { class: "note" }, "Largest branches"),
      largest.map(entry),
    )
  );
}

function caption({ reached, results }, { nodes, folded, largestFolded }, isStretched, settings) {
  const isInbound = settings.direction === "in";
  return note(
    isInbound
      ? "Each vertex hangs from the next on its last chain to this one. "
      : "Each vertex hangs from the one that first reached it. ",
    isStretched && "Time is stretched where much happens. ",
    "Point at a vertex to see its chain. ",
    results.length < reached &&
      `These are the ${isInbound ? "last" : "first"} ${count(results.length)} of ${vertices(reached)}. `,
    folded > 0 && [
      el(
        "strong",
        {},
        `${vertices(folded)} in branches of up to ${count(largestFolded)} ${folded > 1 ? "are" : "is"} folded`,
      ),
      ` into the rings, and ${count(nodes.length)} are drawn. Zoom into a branch or narrow the window for more. `,
    ],
    settings.max_wait && "With a longest wait, a walk may go on from a contact that the tree does not show.",
  );
}

export function treePanel(view, root, lifetime) {
  const { clock } = view;
  const choose = ({ vertex, size }) => {
    const { click, direction, max_wait } = address().settings;
    const isInbound = direction === "in";
    if (click === "block") return toggleBlock(vertex);
    if (vertex === root.vertex) return;
    if (click === "zoom") return size && change({ branch: vertex });
    const [source, target] = isInbound ? [vertex, root.vertex] : [root.vertex, vertex];
    // Under a longest wait, a chain of first arrivals need not be a walk.
    const chain = max_wait ? null : isInbound ? "in" : "out";
    location.hash = view.link("path", { source, target, metric: metricOf(isInbound), chain });
  };
  const card = panel(lifetime, {
    title: "Spreading tree",
    controls: [
      choiceSetting(lifetime, "direction", "Walks", WALKS),
      choiceSetting(lifetime, "axis", "Time", AXES),
      choiceSetting(lifetime, "click", "A click", CLICKS),
    ],
    alsoOn: ["branch", "axis"],
    request: (settings) => treeRequest(view, settings, root.vertex, settings.direction === "in"),
    render: (answer, settings) => {
      const isInbound = settings.direction === "in";
      if (!answer.reached) return nothing(noneReached(settings));
      const branches = branchesOf(clock, root, answer.results, isInbound);
      const top = branches.get(branches.get(settings.branch)?.size ? settings.branch : root.vertex);
      const layout = laidOut(top, isInbound);
      const { nodes } = layout;
      const isStretched = nodes.length > CROWD && settings.axis !== "even";
      return [
        top.parent &&
          notice(
            `This is one branch, with ${count(top.size + 1)} of the ${vertices(answer.reached)}.`,
            action("Show the whole tree", () => change({ branch: null })),
          ),
        spreadingTree({
          clock,
          nodes,
          isInbound,
          isStretched,
          blocked: blocksOf(settings),
          onChoose: choose,
        }),
        largestBranches(nodes, settings),
        caption(answer, layout, isStretched, settings),
      ];
    },
  });
  card.classList.add("one-line");
  return card;
}
