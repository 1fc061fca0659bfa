// A vertex's distances in any metric: how they are distributed, and rows that lead to their paths.

import { askExactly, withParameters } from "../api.js";
import { histogram } from "../charts/histogram.js";
import { el, note, nothing } from "../dom.js";
import { choiceSetting, figures } from "../parts/fields.js";
import { onceForEach, panel } from "../parts/panel.js";
import { pageRows, pager, table, vertexLabel } from "../parts/table.js";
import { METRICS, count, distanceText, noneReached, percent, score } from "../words.js";
import { distanceBins } from "./distributions.js";

const QUANTITIES = {
  fastest: "the duration of the fastest walk",
  earliest_arrival: "earliest arrival",
  latest_departure: "latest departure",
  shortest: "least time in transit",
  hops: "fewest hops",
};

export function distancesPanel(view, id, lifetime) {
  const { graph, clock } = view;
  const ends = ({ direction }, other) =>
    direction === "in" ? { source: other, target: id } : { source: id, target: other };
  const [closenessOnce, binsOnce] = [onceForEach(), onceForEach()];
  const closenessOf = async (settings, signal) => {
    const request = view.walkRequest("closeness", settings, { vertex: id, direction: settings.direction });
    return (await closenessOnce(request, () => askExactly(request, signal))).results[0].closeness;
  };
  return panel(lifetime, {
    title: "Distances",
    controls: choiceSetting(lifetime, "metric", "Metric", view.offered(METRICS)),
    alsoOn: ["page"],
    request: (settings) =>
      view.walkRequest("distances", settings, { ...ends(settings), metric: settings.metric }),
    load: async (request, { settings, signal }) => {
      const [page, closeness] = await Promise.all([
        askExactly(withParameters(request, pageRows(settings)), signal),
        closenessOf(settings, signal),
      ]);
      const bins =
        page.reached && (await binsOnce(request, () => distanceBins(clock, request, page, signal)));
      return { ...page, closeness, bins };
    },
    render: ({ metric, reached, results, closeness, bins }, settings) => {
      const isInbound = settings.direction === "in";
      if (!reached) return nothing(noneReached(settings));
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
        histogram(`Vertices by ${QUANTITIES[metric]}`, bins),
        table(columns, results),
        pager(settings, reached),
        note("Click a row to see its path."),
      ];
    },
  });
}
