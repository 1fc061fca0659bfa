// The first tab: the ranking, what blocks change, and figures of the whole graph.

import { change, follow, mount } from "../address.js";
import { withParameters } from "../api.js";
import { el, note, nothing } from "../dom.js";
import { figures } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { vertexPicker } from "../parts/picker.js";
import { action } from "../parts/problem.js";
import { METRICS, count, percent } from "../words.js";
import { rankingMapPanel } from "./maps.js";
import { MEASURES, rankingQuestion } from "./measures.js";
import { spreadPanel } from "./over-time.js";
import { rankingAsker } from "./ranking-jobs.js";
import { rankingPanel } from "./ranking.js";

function pairsPanel(view, lifetime) {
  const { graph, clock } = view;
  const askRanking = rankingAsker(graph);
  const allPairs = graph.vertices * (graph.vertices - 1);
  return panel(lifetime, {
    title: "All pairs",
    alsoOn: ["pairs"],
    hasCsv: false,
    request: (settings) => {
      const { metric } = rankingQuestion(settings);
      return view.walkRequest("ranking", settings, {
        measure: "eccentricity",
        metric,
        summary: true,
        limit: 1,
      });
    },
    load: async (request, context) =>
      context.settings.pairs && [
        await askRanking(request, context),
        await askRanking(withParameters(request, { measure: "reach", metric: null }), context),
      ],
    render: (answers) => {
      if (!answers) {
        return [
          note("The diameter, and the share of pairs that connect. Each takes a ranking of all vertices."),
          el(
            "div",
            { class: "row" },
            action("Measure them", () => change({ pairs: 1 })),
          ),
        ];
      }
      const [{ metric = "fastest", summary: longest }, { summary: reach }] = answers;
      return [
        figures({
          Diameter: MEASURES.eccentricity.written(longest.max, clock, metric),
          "Pairs that connect": percent(Number(reach.sum), allPairs),
        }),
        note(
          `A walk connects ${count(Number(reach.sum))} of the ${count(allPairs)} ordered pairs. `,
          `The diameter is the greatest of their distances by “${METRICS[metric]}”.`,
        ),
      ];
    },
  });
}

function whatIf(view, lifetime) {
  const picker = vertexPicker(view.graph.name, "Spreading from", (id) => change({ id }));
  follow(
    lifetime,
    ({ settings }) => settings.id,
    ({ settings }) => picker.show(settings.id ?? ""),
  );
  const build = ({ settings: { block, id } }, signal) => {
    if (!block) return "";
    if (id) return spreadPanel(view, id, signal, picker.node);
    return el(
      "div",
      { class: "card" },
      picker.node,
      nothing("Pick a vertex to see what the block changes for it."),
    );
  };
  return mount(
    el("div", { class: "what-if" }),
    lifetime,
    ({ settings }) => settings.block && `${settings.id}`,
    build,
  );
}

export const overviewTab = (view, signal) =>
  el(
    "div",
    { class: "columns overview" },
    rankingPanel(view, signal),
    el("div", { class: "stack" }, whatIf(view, signal), view.stops.length > 0 && rankingMapPanel(view, signal), pairsPanel(view, signal)),
  );
