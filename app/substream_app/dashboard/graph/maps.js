// The maps of a graph whose vertices have positions.

import { ask } from "../api.js";
import { stopMap } from "../charts/map.js";
import { note } from "../dom.js";
import { choiceSetting } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { count, distanceText } from "../words.js";
import { MEASURES, rankingQuestion } from "./measures.js";
import { rankingAsker } from "./ranking-jobs.js";

const MOST_STOPS = 100_000;
const WALKS = { out: "From this stop", in: "To this stop" };

/** The vertices that have a position. Only a feed's do. */
export async function placedStops(view, signal) {
  if (view.graph.read_as.format !== "gtfs") return [];
  const { results } = await ask(view.request("vertices", { limit: MOST_STOPS }), signal);
  return results.filter(({ latitude }) => latitude != null);
}

const unplaced = ({ graph, stops }) =>
  stops.length < graph.vertices && `${count(graph.vertices - stops.length)} of the stops have no place on it.`;

export function travelTimePanel(view, id, lifetime) {
  const ends = ({ direction }, other) => (direction === "in" ? { source: other, target: id } : { source: id, target: other });
  return panel(lifetime, {
    title: "Map",
    controls: view.isJourneys && choiceSetting(lifetime, "direction", "Journeys", WALKS),
    request: (settings) => view.walkRequest("distances", settings, { ...ends(settings), metric: settings.metric }),
    render: ({ metric, results }, settings) => [
      stopMap({
        label: "Stops by travel time",
        stops: view.stops,
        values: new Map(results.map((row) => [row.vertex, { text: distanceText(view.clock, metric, row.distance) }])),
        absent: "No path",
        origin: id,
        onChoose: (other) => {
          if (other !== id) location.hash = view.link("path", { ...ends(settings, other), metric: settings.metric });
        },
      }),
      note("Click a stop to see its path. ", unplaced(view)),
    ],
  });
}

export function rankingMapPanel(view, lifetime) {
  const askRanking = rankingAsker(view.graph);
  return panel(lifetime, {
    title: "Map",
    hasCsv: false,
    request: (settings) => view.walkRequest("ranking", settings, { ...rankingQuestion(settings), limit: MOST_STOPS }),
    load: askRanking,
    render: ({ measure, metric, results }, { direction, metric: chosen }) => {
      const { title, written } = MEASURES[measure];
      return [
        stopMap({
          label: `Stops by ${title.toLowerCase()}`,
          stops: view.stops,
          values: new Map(results.map((row) => [row.vertex, { text: written(row[measure], view.clock, metric) }])),
          onChoose: (id) => (location.hash = view.link("vertex", { id, direction, metric: chosen })),
        }),
        note(`${title}. Click a stop to see its travel times. `, unplaced(view)),
      ];
    },
  });
}

export const pathMap = (view, edges) =>
  view.stops.length > 0 &&
  stopMap({
    label: "The path on a map",
    stops: view.stops,
    origin: edges[0].source,
    edges,
    onChoose: (id) => (location.hash = view.link("vertex", { id })),
  });
