// The ranking, as a table with bars.

import { ask, cancelJob, finish, isOpen, send, sendPatiently, withParameters } from "../api.js";
import { el, note } from "../dom.js";
import { choiceSetting } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { bar, pageRows, pager, table, vertexLabel } from "../parts/table.js";
import { count, score } from "../words.js";

const MEASURES = { closeness: "Closeness", reach: "Reach", reachable_edges: "Reachable edges" };
const MEANINGS = {
  closeness: {
    out: "Closeness is high for a vertex that reaches many others quickly.",
    in: "Closeness is high for a vertex that many others reach quickly.",
  },
  reach: { out: "How many others each vertex reaches.", in: "How many others reach each vertex." },
  reachable_edges: {
    out: "How many edges the walks from each vertex can use.",
    in: "How many edges the walks to each vertex can use.",
  },
};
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

export function rankingPanel(view, lifetime) {
  const { graph } = view;
  let latest = Promise.resolve();
  return panel(lifetime, {
    title: "Ranking",
    controls: [
      choiceSetting(lifetime, "measure", "Measure", MEASURES),
      choiceSetting(lifetime, "direction", "Walks", DIRECTIONS),
      graph.vertices > SHORT_GRAPH && choiceSetting(lifetime, "top", "Length", LENGTHS),
    ],
    alsoOn: ["page"],
    request: (settings) => {
      const { measure, direction } = settings;
      return view.walkRequest("ranking", settings, { measure, direction, limit: lengthOf(graph, settings) });
    },
    load: async (request, { settings, signal, onJob }) => {
      // One at a time, so that a question never joins a job that the last one is about to cancel.
      const askFor = (rows) => {
        latest = latest
          .catch(() => {})
          .then(() => askRanking(graph, withParameters(request, rows), signal, onJob));
        return latest;
      };
      const rows = pageRows(settings, lengthOf(graph, settings));
      const page = await askFor(rows);
      return { ...page, best: (rows.offset ? await askFor({ limit: 1 }) : page).results[0] };
    },
    render: ({ measure, direction, results, total, best }, settings) => {
      const written = measure === "closeness" ? score : count;
      const vertexLink = ({ vertex, name }) =>
        el(
          "a",
          { href: view.link("vertex", { id: vertex, direction: settings.direction }) },
          vertexLabel(vertex, name),
        );
      const columns = [
        { title: "#", kind: "number rank", cell: (row) => count(row.rank) },
        { title: "Vertex", kind: "vertex", cell: vertexLink },
        { title: MEASURES[measure], kind: "number", cell: (row) => written(row[measure]) },
        { title: "", kind: "bars", cell: (row) => bar(row[measure], best[measure]) },
      ];
      const shown = Math.min(total, lengthOf(graph, settings));
      return [table(columns, results), pager(settings, shown), note(MEANINGS[measure][direction])];
    },
  });
}
