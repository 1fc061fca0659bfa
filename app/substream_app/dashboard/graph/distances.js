// A vertex's distances in any metric. Each row leads to its path.

import { askExactly, withParameters } from "../api.js";
import { el, note, nothing } from "../dom.js";
import { choiceSetting, figures } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { pageRows, pager, table, vertexLabel } from "../parts/table.js";
import { METRICS, count, distanceText, percent, score } from "../words.js";

const DIRECTIONS = { out: "From this vertex", in: "To this vertex" };

export function distancesPanel(view, id, lifetime) {
  const { graph, clock } = view;
  const ends = ({ direction }, other) =>
    direction === "in" ? { source: other, target: id } : { source: id, target: other };
  // Turning a page leaves the closeness as it is, and on a large graph it costs as much as the page.
  let known = {};
  const closenessOf = async (settings, signal) => {
    const request = view.walkRequest("closeness", settings, { vertex: id, direction: settings.direction });
    const question = JSON.stringify(request);
    if (known.question !== question) known = { question, ...(await askExactly(request, signal)).results[0] };
    return known.closeness;
  };
  return panel(lifetime, {
    title: "Distances",
    controls: [
      choiceSetting(lifetime, "metric", "Metric", METRICS),
      choiceSetting(lifetime, "direction", "Walks", DIRECTIONS),
    ],
    alsoOn: ["page"],
    request: (settings) =>
      view.walkRequest("distances", settings, { ...ends(settings), metric: settings.metric }),
    load: (request, { settings, signal }) =>
      Promise.all([
        askExactly(withParameters(request, pageRows(settings)), signal),
        closenessOf(settings, signal),
      ]),
    render: ([{ metric, reached, results }, closeness], settings) => {
      const isInbound = settings.direction === "in";
      if (!reached) {
        const fact = isInbound ? "No other vertex reaches this one" : "This vertex reaches no other";
        return nothing(settings.start || settings.end ? `${fact} in the window.` : `${fact}.`);
      }
      const pathLink = ({ vertex, name }) => {
        const href = view.link("path", { ...ends(settings, vertex), metric: settings.metric });
        return el("a", { href }, vertexLabel(vertex, name));
      };
      const columns = [
        { title: isInbound ? "From" : "To", kind: "vertex", cell: pathLink },
        { title: METRICS[metric], kind: "number", cell: (row) => distanceText(clock, metric, row.distance) },
      ];
      return [
        figures({
          [isInbound ? "Reached by" : "Reaches"]: count(reached),
          "Of all others": percent(reached, graph.vertices - 1),
          Closeness: score(closeness),
        }),
        table(columns, results),
        pager(settings, reached),
        note("Click a row to see its path."),
      ];
    },
  });
}
