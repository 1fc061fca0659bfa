// The first page: the graphs, the work under way, and where to drop a file.

import { go, link } from "../address.js";
import { ask, askExactly, graphRoute, isOpen } from "../api.js";
import { Clock } from "../clock.js";
import { el, fill, note } from "../dom.js";
import { panel } from "../parts/panel.js";
import { problemBox } from "../parts/problem.js";
import { table } from "../parts/table.js";
import { dropZone } from "../upload/draft.js";
import { count } from "../words.js";
import { jobTitle } from "./job.js";

const EXAMPLE = "ferries";

function exampleOffer(isFirst) {
  const refusal = el("div");
  const load = async () => {
    button.disabled = true;
    try {
      const body = await (await fetch(new URL(`../${EXAMPLE}.csv`, import.meta.url))).blob();
      go(["jobs", (await ask({ method: "PUT", route: graphRoute(EXAMPLE), body })).id]);
    } catch (error) {
      fill(refusal, problemBox(error));
      button.disabled = false;
    }
  };
  const button = el("button", { class: isFirst && "primary", onclick: load }, "Try the example graph");
  return el(
    "div",
    { class: "welcome" },
    button,
    note("A day of ferries between twelve made-up harbours."),
    refusal,
  );
}

function graphTable(graphs) {
  const fact = (write) => (graph) => (graph.error ? "" : write(graph));
  const timeOf = (graph) => graph.error?.title ?? new Clock(graph).stretch(graph.start, graph.end);
  const columns = [
    { title: "Name", kind: "vertex", cell: ({ name }) => el("a", { href: link(["graphs", name]) }, name) },
    { title: "Time", kind: "wide-only", cell: timeOf },
    { title: "Vertices", kind: "number", cell: fact((graph) => count(graph.vertices)) },
    { title: "Edges", kind: "number", cell: fact((graph) => count(graph.edges)) },
  ];
  return table(columns, graphs);
}

function jobLinks(jobs) {
  const item = (job) => el("a", { href: link(["jobs", job.id]) }, jobTitle(job));
  return jobs.length > 0 && el("div", { class: "notice" }, el("p", {}, "Under way:"), jobs.map(item));
}

export function homePage(lifetime) {
  const offer = el("div");
  const graphs = panel(lifetime, {
    title: "Graphs",
    hasCsv: false,
    request: () => ({ route: "graphs" }),
    load: (request, { signal }) => Promise.all([askExactly(request, signal), ask({ route: "jobs" }, signal)]),
    render: ([{ results }, jobs]) => {
      const open = jobs.results.filter(isOpen);
      graphs.hidden = !results.length && !open.length;
      fill(offer, !results.some(({ name }) => name === EXAMPLE) && exampleOffer(!results.length));
      return [jobLinks(open), results.length > 0 && graphTable(results)];
    },
  });
  const welcome = el(
    "div",
    { class: "welcome hero" },
    el("h1", {}, "Who can reach whom, and how soon?"),
    note(
      "Distances, paths and closeness in graphs whose edges happen in time: contacts, messages, timetables.",
    ),
  );
  return el("div", { class: "stack narrow" }, welcome, graphs, dropZone(), offer);
}
