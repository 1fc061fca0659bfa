// What vertices can be ranked by: each measure's name, the settings that it takes, and its words.

import { count, score } from "../words.js";

const length = (value, clock, metric) => (metric === "hops" ? count(Number(value)) : clock.duration(value));

export const MEASURES = {
  closeness: {
    title: "Closeness",
    takes: ["direction", "metric", "floor", "max_distance"],
    written: score,
    out: "Closeness is high for a vertex that reaches many others quickly.",
    in: "Closeness is high for a vertex that many others reach quickly.",
  },
  reach: {
    title: "Reach",
    takes: ["direction", "metric", "max_distance"],
    written: count,
    out: "How many others each vertex reaches.",
    in: "How many others reach each vertex.",
  },
  reachable_edges: {
    title: "Reachable edges",
    takes: ["direction"],
    written: count,
    out: "How many edges the walks from each vertex can use.",
    in: "How many edges the walks to each vertex can use.",
  },
  eccentricity: {
    title: "Eccentricity",
    takes: ["direction", "metric", "max_distance"],
    written: length,
    out: "How far each vertex is from the furthest that it reaches. The greatest is the diameter.",
    in: "How far each vertex is from the furthest that reaches it. The greatest is the diameter.",
  },
  betweenness: {
    title: "Betweenness",
    takes: ["metric", "samples"],
    written: score,
    out: "Betweenness is high for a broker: a vertex on the best walks between many others.",
  },
};

/** The ranking that the address asks for, without the settings that its measure does not take. */
export function rankingQuestion(settings) {
  const { takes = [] } = MEASURES[settings.measure ?? "closeness"] ?? {};
  return { measure: settings.measure, ...Object.fromEntries(takes.map((name) => [name, settings[name]])) };
}
