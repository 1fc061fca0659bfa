// The ranking: how its measure is distributed, and a table with bars.

import { change, watch } from "../address.js";
import { withParameters } from "../api.js";
import { histogram } from "../charts/histogram.js";
import { el, note } from "../dom.js";
import { choiceSetting, textSetting } from "../parts/fields.js";
import { onceForEach, panel } from "../parts/panel.js";
import { action, notice } from "../parts/problem.js";
import { bar, pageRows, pager, table, vertexLabel } from "../parts/table.js";
import { DIRECTIONS, METRICS, count, score } from "../words.js";
import { blockButton, blocksOf } from "./blocks.js";
import { scoreBins } from "./distributions.js";
import { MEASURES, rankingQuestion } from "./measures.js";
import { rankingAsker } from "./ranking-jobs.js";

const LENGTHS = { best: "Top 100", thousand: "Top 1,000", all: "All" };
const [SHORT_GRAPH, QUICK_WORK] = [1000, 1e10];

/** The best hundred of a large graph take seconds, and all of it may take hours. */
function lengthOf({ vertices }, { top }) {
  if (vertices <= SHORT_GRAPH || top === "all") return vertices;
  return top === "thousand" ? 1000 : 100;
}

/** Only closeness has a way to the best few that does not rank all. */
const ranksAll = (graph, settings) =>
  (settings.measure ?? "closeness") !== "closeness" ||
  lengthOf(graph, settings) === graph.vertices ||
  graph.vertices * graph.edges <= QUICK_WORK;

function rankingControls(view, lifetime) {
  const { graph, clock } = view;
  const titles = Object.fromEntries(Object.entries(MEASURES).map(([name, { title }]) => [name, title]));
  const text = (name, label, placeholder, title) =>
    textSetting(lifetime, name, label, { placeholder, title, class: "length" });
  const optional = {
    metric: choiceSetting(lifetime, "metric", "Metric", view.offered(METRICS)),
    direction: choiceSetting(lifetime, "direction", "Walks", DIRECTIONS),
    floor: text("floor", "Floor", clock.hasUnit ? "e.g. 1h" : "least", "Shorter distances count as this one"),
    max_distance: text("max_distance", "Within", "any", "Only the pairs within this distance count"),
    samples: text("samples", "Samples", "exact", "Estimate it from this many sources"),
  };
  watch(lifetime, ({ settings }) => {
    const asked = rankingQuestion(settings);
    for (const [name, control] of Object.entries(optional)) control.hidden = !(name in asked);
  });
  return [
    choiceSetting(lifetime, "measure", "Measure", view.offered(titles)),
    ...Object.values(optional),
    graph.vertices > SHORT_GRAPH && choiceSetting(lifetime, "top", "Length", LENGTHS),
  ];
}

export function rankingPanel(view, lifetime) {
  const { graph } = view;
  const [askRanking, binsOnce] = [rankingAsker(graph), onceForEach()];
  return panel(lifetime, {
    title: "Ranking",
    controls: rankingControls(view, lifetime),
    alsoOn: ["page"],
    request: (settings) =>
      view.walkRequest("ranking", settings, {
        ...rankingQuestion(settings),
        limit: lengthOf(graph, settings),
      }),
    load: async (request, context) => {
      const { settings } = context;
      const askFor = (rows) => askRanking(withParameters(request, rows), context);
      const rows = pageRows(settings, lengthOf(graph, settings));
      const page = await askFor(rows);
      const [best] = (rows.offset ? await askFor({ limit: 1, offset: 0 }) : page).results;
      const bins =
        ranksAll(graph, settings) && (await binsOnce(request, () => scoreBins(view.clock, page, askFor)));
      return { ...page, best, bins };
    },
    render: ({ measure, metric, direction, samples, results, total, best, bins }, settings) => {
      const { title, written, [direction]: meaning } = MEASURES[measure];
      const vertexLink = ({ vertex, name }) =>
        el(
          "a",
          {
            href: view.link("vertex", { id: vertex, direction: settings.direction, metric: settings.metric }),
          },
          vertexLabel(vertex, name),
        );
      // The chart of what a block changes needs a vertex to spread from.
      const blockCell = ({ vertex }) => {
        const open = [settings.id, ...results.map((row) => row.vertex)].filter(
          (id) => id && id !== vertex && !blocksOf(settings).includes(id),
        );
        return blockButton(settings, vertex, { id: open[0] });
      };
      const columns = [
        { title: "#", kind: "number rank", cell: (row) => count(row.rank) },
        { title: "Vertex", kind: "vertex", cell: vertexLink },
        { title, kind: "number", cell: (row) => written(row[measure], view.clock, metric) },
        ...(samples
          ? [{ title: "Standard error", kind: "number", cell: (row) => score(row.standard_error) }]
          : []),
        { title: "", kind: "bars", cell: (row) => bar(row[measure], best[measure]) },
        ...(view.isJourneys ? [] : [{ title: "", kind: "act", cell: blockCell }]),
      ];
      const shown = Math.min(total, lengthOf(graph, settings));
      const distribution = bins
        ? histogram(`Vertices by ${title.toLowerCase()}`, bins)
        : notice(
            "The distribution needs all vertices ranked, which takes longer.",
            action("Rank all", () => change({ top: "all" })),
          );
      return [distribution, table(columns, results), pager(settings, shown), note(meaning)];
    },
  });
}
