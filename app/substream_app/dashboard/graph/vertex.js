// One vertex: whom it reaches, through whom, how soon, and how that changes.

import { change, mount } from "../address.js";
import { ask } from "../api.js";
import { el, fill, note, nothing } from "../dom.js";
import { action, problemBox } from "../parts/problem.js";
import { vertexLabel } from "../parts/table.js";
import { distancesPanel } from "./distances.js";
import { travelTimePanel } from "./maps.js";
import { spreadPanel, timelinePanel } from "./over-time.js";
import { treePanel } from "./tracing.js";

const EXAMPLES = 12;

async function invitation(view, signal) {
  const { results } = await ask(view.request("vertices", { limit: EXAMPLES }), signal);
  const choices = results.map(({ vertex, name }) =>
    action(vertexLabel(vertex, name), () => change({ id: vertex })),
  );
  return el(
    "div",
    { class: "card welcome" },
    el("h2", {}, "Pick a vertex"),
    note("Type part of its id or name above, or start with one of these."),
    el("div", { class: "row" }, choices),
  );
}

async function cards(view, id, signal) {
  // Asked first, so that an unknown id gives one error and not one in each card.
  const { results } = await ask(view.request("closeness", { vertex: id, end: view.graph.start }), signal);
  return [
    el("h2", { class: "subject" }, vertexLabel(id, results[0].name)),
    view.stops.length > 0 && travelTimePanel(view, results[0].vertex, signal),
    !view.isJourneys && treePanel(view, { vertex: id, name: results[0].name }, signal),
    el(
      "div",
      { class: "columns" },
      el("div", { class: "stack" }, spreadPanel(view, id, signal), timelinePanel(view, id, signal)),
      distancesPanel(view, id, signal),
    ),
  ];
}

export function vertexTab(view, lifetime) {
  const build = ({ settings: { id } }, signal) => {
    const content = el("div", { class: "stack" }, nothing("Loading…"));
    (id ? cards(view, id, signal) : invitation(view, signal))
      .then((children) => fill(content, children))
      .catch((error) => {
        if (signal.aborted) return;
        const near = error.suggestions?.map((other) => action(other, () => change({ id: other })));
        fill(content, problemBox(error, near));
      });
    return content;
  };
  return mount(el("div"), lifetime, ({ settings }) => settings.id, build);
}
