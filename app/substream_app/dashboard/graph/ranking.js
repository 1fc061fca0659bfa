// The ranking, as a table with bars.

import { watch } from "../address.js";
import { ask, cancelJob, finish, isOpen, send, sendPatiently, withParameters } from "../api.js";
import { el, note } from "../dom.js";
import { choiceSetting, textSetting } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { bar, pageRows, pager, table, vertexLabel } from "../parts/table.js";
import { METRICS, count, score } from "../words.js";
import { MEASURES, rankingQuestion } from "./measures.js";

const LENGTHS = { best: "Top 100", thousand: "Top 1,000", all: "All" };
const SHORT_GRAPH = 1000;

const DIRECTIONS = { out: "Outbound", in: "Inbound" };

/** The best hundred of a large graph take seconds, and all of it may take hours. */
function lengthOf({ vertices }, { top }) {
  if (vertices <= SHORT_GRAPH || top === "all") return vertices;
  return top === "thousand" ? 1000 : 100;
}

/** A job that this card began is cancelled once the question changes, or the next would wait behind it. */
async function askRanking(graph, request, signal, onJob) {
  const earlier = await ask({ route: "jobs", parameters: { graph: graph.name } }, signal);
  // Not to be aborted, since only its answer tells which job it began.
  const response = await send(withParameters(request, { wait: 0 }));
  if (response.status !== 202) return response.json();
  const job = await response.json();
  try {
    await finish(job, signal, onJob);
  } finally {
    const isOurs = !earlier.results.some((other) => other.id === job.id && isOpen(other));
    // A key for queries may not cancel, and the job then just runs on.
    if (isOurs && signal.reason === "superseded") await cancelJob(job).catch(() => {});
  }
  return (await sendPatiently(request, signal, onJob)).json();
}

function rankingControls({ graph, clock }, lifetime) {
  const titles = Object.fromEntries(Object.entries(MEASURES).map(([name, { title }]) => [name, title]));
  const text = (name, label, placeholder, title) =>
    textSetting(lifetime, name, label, { placeholder, title, class: "length" });
  const optional = {
    metric: choiceSetting(lifetime, "metric", "Metric", METRICS),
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
    choiceSetting(lifetime, "measure", "Measure", titles),
    ...Object.values(optional),
    graph.vertices > SHORT_GRAPH && choiceSetting(lifetime, "top", "Length", LENGTHS),
  ];
}

export function rankingPanel(view, lifetime) {
  const { graph } = view;
  let latest = Promise.resolve();
  return panel(lifetime, {
    title: "Ranking",
    controls: rankingControls(view, lifetime),
    alsoOn: ["page"],
    request: (settings) =>
      view.walkRequest("ranking", settings, { ...rankingQuestion(settings), limit: lengthOf(graph, settings) }),
    load: async (request, { settings, signal, onJob }) => {
      // One at a time, so that a question never joins a job that the last one is about to cancel.
      const askFor = (rows) => {
        latest = latest
          .catch(() => {})
          .then(() => askRanking(graph, withParameters(request, rows), signal, onJob));
        return latest;
      };
      const rows = { ...pageRows(settings, lengthOf(graph, settings)), numbers: "string" };
      const page = await askFor(rows);
      return { ...page, best: (rows.offset ? await askFor({ ...rows, limit: 1, offset: 0 }) : page).results[0] };
    },
    render: ({ measure, metric, direction, samples, results, total, best }, settings) => {
      const { title, written, [direction]: meaning } = MEASURES[measure];
      const vertexLink = ({ vertex, name }) =>
        el(
          "a",
          { href: view.link("vertex", { id: vertex, direction: settings.direction, metric: settings.metric }) },
          vertexLabel(vertex, name),
        );
      const columns = [
        { title: "#", kind: "number rank", cell: (row) => count(row.rank) },
        { title: "Vertex", kind: "vertex", cell: vertexLink },
        { title, kind: "number", cell: (row) => written(row[measure], view.clock, metric) },
        ...(samples ? [{ title: "Standard error", kind: "number", cell: (row) => score(row.standard_error) }] : []),
        { title: "", kind: "bars", cell: (row) => bar(row[measure], best[measure]) },
      ];
      const shown = Math.min(total, lengthOf(graph, settings));
      return [table(columns, results), pager(settings, shown), note(meaning)];
    },
  });
}
