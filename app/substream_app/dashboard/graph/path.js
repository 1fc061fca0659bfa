// The best path between two vertices, and all their connections.

import { address, change, follow, linkWith, mount } from "../address.js";
import { ask, askExactly, withParameters } from "../api.js";
import { journey } from "../charts/journey.js";
import { el, note, nothing } from "../dom.js";
import { choiceSetting, figures } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { vertexPicker } from "../parts/picker.js";
import { action, notice } from "../parts/problem.js";
import { bar, pageRows, pager, table, vertexLabel } from "../parts/table.js";
import { METRICS, count } from "../words.js";
import { pathMap } from "./maps.js";
import { chainAsPath, treeRequest } from "./tracing.js";

const lengthOf = (clock, { departure, arrival }) => clock.ticks(arrival) - clock.ticks(departure);

const nearIds = ({ suggestions, parameter }) =>
  parameter === "block" ? null : suggestions?.map((id) => action(id, () => change({ [parameter]: id })));

function endPicker(view, lifetime, end, label) {
  const picker = vertexPicker(view.graph.name, label, (id) => change({ [end]: id }));
  const showName = async ({ settings: { [end]: id } }, signal) => {
    picker.show(id ?? "");
    if (!id) return;
    // The id alone will do if this fails, and the cards below report the error.
    const found = await ask(view.request("vertices", { search: id, limit: 5 }), signal).catch(() => null);
    const name = found?.results.find(({ vertex }) => vertex === id)?.name;
    if (name && !signal.aborted) picker.show(`${name} (${id})`);
  };
  follow(lifetime, ({ settings }) => settings[end], showName);
  return picker.node;
}

function edgeTable(view, edges) {
  const { clock } = view;
  const stop = (id, name) => el("a", { href: view.link("vertex", { id }) }, vertexLabel(id, name));
  const isOneDay = clock.hasDates && clock.day(edges[0].departure) === clock.day(edges.at(-1).arrival);
  const time = (moment) => (isOneDay ? clock.local(moment).time : clock.moment(moment));
  const waitBefore = (edge, at) => {
    const wait = at && clock.ticks(edge.departure) - clock.ticks(edges[at - 1].arrival);
    return wait ? clock.duration(wait) : "";
  };
  const columns = [
    { title: "From", cell: (edge) => stop(edge.source, edge.source_name) },
    { title: "To", cell: (edge) => stop(edge.target, edge.target_name) },
    view.isJourneys && { title: "By", cell: (edge) => (edge.mode === "walk" ? "Walk" : el("bdi", {}, edge.route || "Ride")) },
    edges.some(waitBefore) && { title: "Waits", kind: "number wide-only", cell: waitBefore },
    { title: "Departs", kind: "number moment", cell: (edge) => time(edge.departure) },
    { title: "Arrives", kind: "number moment", cell: (edge) => time(edge.arrival) },
  ];
  return table(columns.filter(Boolean), edges);
}

function pathPanel(view, pair, lifetime) {
  const { clock } = view;
  return panel(lifetime, {
    title: "Best path",
    request: (settings) => {
      if (settings.chain) {
        return treeRequest(
          view,
          settings,
          settings.chain === "in" ? pair.target : pair.source,
          settings.chain === "in",
        );
      }
      const request = view.walkRequest("path", settings, { ...pair, metric: settings.metric });
      return settings.leave
        ? withParameters(request, { start: settings.leave, end: settings.arrive })
        : request;
    },
    remedies: nearIds,
    render: (answer, { leave, chain, start, end, max_wait, block }) => {
      const { distance, edges } = chain ? chainAsPath(clock, answer, pair, chain === "in") : answer;
      if (distance === null) {
        const advice = start || end || max_wait ? " A wider window or a longer wait may give one." : "";
        return nothing(`No path leads there in order of time${block ? " with these blocks" : ""}.${advice}`);
      }
      if (!edges.length) return nothing("The path begins where it ends. Pick two different vertices.");
      const whole = { departure: edges[0].departure, arrival: edges.at(-1).arrival };
      const inTransit = edges.reduce((sum, edge) => sum + lengthOf(clock, edge), 0n);
      return [
        (leave || chain) &&
          notice(
            leave ? "This is the connection that you chose." : "This is its chain in the spreading tree.",
            action(leave ? "Show the best of all" : "Show the fastest", () =>
              change(leave ? {} : { metric: null }),
            ),
          ),
        figures({
          Departs: clock.moment(whole.departure),
          Arrives: clock.momentAfter(whole.departure, whole.arrival),
          Takes: clock.duration(lengthOf(clock, whole)),
          "In transit": clock.duration(inTransit),
          Hops: count(edges.length),
        }),
        pathMap(view, edges),
        journey(clock, edges),
        inTransit < lengthOf(clock, whole) && note("Solid lines are edges, and dashed lines are waits."),
        edgeTable(view, edges),
      ];
    },
  });
}

function connectionsPanel(view, pair, lifetime) {
  const { clock } = view;
  return panel(lifetime, {
    title: "Connections",
    alsoOn: ["page", "leave", "metric", "chain"],
    remedies: nearIds,
    request: (settings) => view.walkRequest("profile", settings, pair),
    load: (request, { settings, signal }) => askExactly(withParameters(request, pageRows(settings)), signal),
    render: ({ results, total, walk }, settings) => {
      if (!total) return nothing(walk == null ? "There are none." : "No ride is quicker than walking.");
      const longest = Math.max(...results.map((row) => Number(lengthOf(clock, row))));
      const choose = ({ departure, arrival }) => {
        const href = linkWith({ leave: departure, arrive: arrival, chain: null });
        const current = departure === settings.leave && "true";
        return el("a", { href, "aria-current": current, "data-focus": departure }, clock.moment(departure));
      };
      const columns = [
        { title: "Departs", kind: "vertex", cell: choose },
        { title: "Takes", kind: "number", cell: (row) => clock.duration(lengthOf(clock, row)) },
        { title: "", kind: "bars", cell: (row) => bar(Number(lengthOf(clock, row)), longest) },
      ];
      return [
        table(columns, results),
        pager(settings, total),
        note("No other walk leaves as late and arrives as early. Click one to draw it."),
      ];
    },
  });
}

export function pathTab(view, lifetime) {
  const swap = () => change({ source: address().settings.target, target: address().settings.source });
  const controls = el(
    "div",
    { class: "row fields" },
    endPicker(view, lifetime, "source", "Source"),
    endPicker(view, lifetime, "target", "Target"),
    action("Swap", swap),
    choiceSetting(lifetime, "metric", "Metric", view.offered(METRICS)),
  );
  const pairOf = ({ settings: { source, target } }) => ({ source, target });
  const build = (now, signal) => {
    const pair = pairOf(now);
    if (!pair.source || !pair.target) {
      return el(
        "div",
        { class: "card" },
        nothing("Pick a source and a target to see the best path between them."),
      );
    }
    return el(
      "div",
      { class: "columns uneven" },
      pathPanel(view, pair, signal),
      connectionsPanel(view, pair, signal),
    );
  };
  const cards = mount(el("div"), lifetime, (now) => JSON.stringify(pairOf(now)), build);
  return el("div", { class: "stack" }, controls, cards);
}
