// A graph's page: its facts, the window of time, and a tab for each kind of question.

import { go, mount, watch } from "../address.js";
import { askExactly, graphRoute, send } from "../api.js";
import { el, fill, note, nothing, showDialog } from "../dom.js";
import { vertexPicker } from "../parts/picker.js";
import { action, notice, problemBox } from "../parts/problem.js";
import { counted, vertices } from "../words.js";
import { activityPanel } from "./activity.js";
import { blockBar } from "./blocks.js";
import { placedStops } from "./maps.js";
import { overviewTab } from "./overview.js";
import { pathTab } from "./path.js";
import { substreamsPanel } from "./substreams.js";
import { vertexTab } from "./vertex.js";
import { GraphView } from "./view.js";

const TABS = new Map([
  ["", { label: "Overview", build: overviewTab }],
  ["vertex", { label: "Vertex", build: vertexTab }],
  ["path", { label: "Path", build: pathTab }],
  ["index", { label: "Index", build: substreamsPanel }],
]);

const tabOf = ({ path }) => (TABS.has(path[2]) ? path[2] : "");

function confirmDelete(name) {
  const refusal = el("div");
  const remove = async (dialog) => {
    try {
      await send({ method: "DELETE", route: graphRoute(name) });
      dialog.close();
      go([]);
    } catch (error) {
      fill(refusal, problemBox(error));
    }
  };
  const [keep, confirm] = [
    action("Keep it", () => dialog.close()),
    el("button", { class: "danger" }, "Delete"),
  ];
  const text = el("p", {}, "Its edges, index and rankings are removed. This cannot be undone.");
  const dialog = showDialog(
    `Delete ${name}?`,
    remove,
    text,
    refusal,
    el("div", { class: "row" }, keep, confirm),
  );
}

/** A graph cannot be read again from here, so a warning names the parameters that would settle it. */
function warningNotice({ code, message, remedies }) {
  const spelled = (remedy) =>
    Object.entries(remedy).flatMap(([name, value]) => [value].flat().map((each) => `${name}=${each}`));
  const choices = remedies.map((remedy, at) => [
    at > 0 && " or ",
    el("code", {}, spelled(remedy).join(" & ")),
  ]);
  return notice(
    message,
    remedies.length > 0 && note("To settle it, upload the file again with ", choices),
    code !== "uncoded" && el("code", { class: "id" }, code),
  );
}

const warningsOf = ({ warning_details: warnings }) =>
  warnings.length > 0 &&
  el(
    "details",
    {},
    el("summary", {}, `${counted(warnings.length, "warning")} from reading the file`),
    el("div", { class: "stack" }, warnings.map(warningNotice)),
  );

function heading({ graph, clock }) {
  const time = clock.stretch(graph.start, graph.end);
  const facts = [
    vertices(graph.vertices),
    counted(graph.edges, "edge"),
    !graph.directed && "undirected",
    "walk" in graph.read_as && `walks of up to ${graph.read_as.walk} m`,
    clock.hasDates ? `${time} (${clock.timezone})` : `time ${time}`,
    `version ${graph.version}`,
  ];
  return el(
    "div",
    { class: "title" },
    el("div", {}, el("h1", {}, graph.name), note(facts.filter(Boolean).join(" · ")), warningsOf(graph)),
    el("button", { class: "quiet", onclick: () => confirmDelete(graph.name) }, "Delete"),
  );
}

/** Each tab's link carries over the vertex that is being looked at. */
function tabBar(view, signal) {
  const links = new Map([...TABS].map(([tab, { label }]) => [tab, el("a", {}, label)]));
  watch(signal, (now) => {
    const { id, source, target, block } = now.settings;
    const vertex = { id: id ?? source };
    const carried = { "": block && vertex, vertex, path: { source: source ?? id, target } };
    for (const [tab, anchor] of links) {
      anchor.href = view.link(tab, carried[tab]);
      anchor.ariaCurrent = tab === tabOf(now) ? "page" : null;
    }
    const subject = id ?? (source && target && `${source} → ${target}`);
    document.title = [subject, view.graph.name, "Substream"].filter(Boolean).join(" · ");
  });
  const picker = vertexPicker(
    view.graph.name,
    "Find a vertex",
    (id) => (location.hash = view.link("vertex", { id })),
  );
  return el("div", { class: "tabs" }, el("nav", { "aria-label": "Views" }, [...links.values()]), picker.node);
}

function tabContent(view, signal, bar) {
  const content = el("div", { class: "tab", tabindex: -1 });
  return mount(content, signal, tabOf, (now, lifetime) => {
    // The link that was followed is about to go, and would take the keyboard's place with it.
    if (content.contains(document.activeElement)) {
      content.focus({ preventScroll: true });
      const { top } = bar.getBoundingClientRect();
      if (top < 0 || top > innerHeight / 2) queueMicrotask(() => bar.scrollIntoView());
    }
    return TABS.get(tabOf(now)).build(view, lifetime);
  });
}

export function graphPage(name, signal) {
  const page = el("div", { class: "stack" }, nothing("Loading…"));
  askExactly({ route: graphRoute(name) }, signal)
    .then(async (graph) => {
      const view = new GraphView(graph);
      view.stops = await placedStops(view, signal);
      const bar = tabBar(view, signal);
      fill(
        page,
        heading(view),
        activityPanel(view, signal),
        bar,
        blockBar(signal),
        tabContent(view, signal, bar),
      );
    })
    .catch((error) => {
      if (signal.aborted) return;
      const remedy = {
        graph_not_found: action("Show the graphs", () => go([])),
        graph_corrupt: action("Delete it", () => confirmDelete(name)),
      }[error.code];
      fill(
        page,
        el("h1", {}, name),
        problemBox(error, remedy ?? action("Try again", () => location.reload())),
      );
    });
  return page;
}
