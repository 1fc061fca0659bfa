// What all the cards of one graph share.

import { address, link } from "../address.js";
import { graphRoute } from "../api.js";
import { Clock, forService } from "../clock.js";

const walkLimits = ({ start, end, max_wait, block }) => ({ start, end, max_wait, block });

const TYPED = ["start", "end", "max_wait", "floor", "max_distance", "window"];

const NOT_FOR_JOURNEYS = ["shortest", "hops", "reachable_edges", "betweenness"];

export class GraphView {
  constructor(graph) {
    this.graph = graph;
    this.clock = new Clock(graph);
    this.isJourneys = "walk" in graph.read_as;
    /** The vertices that have a position. */
    this.stops = [];
  }

  /** Of an object of metrics or of measures, those that this graph answers. */
  offered(choices) {
    return Object.fromEntries(Object.entries(choices).filter(([name]) => !(this.isJourneys && NOT_FOR_JOURNEYS.includes(name))));
  }

  request(part, parameters = {}) {
    const typed = TYPED.filter((name) => parameters[name]).map((name) => [
      name,
      forService(parameters[name]),
    ]);
    return {
      route: graphRoute(this.graph.name, part),
      parameters: { ...parameters, ...Object.fromEntries(typed) },
    };
  }

  /** A request about walks, which keeps to the window, the longest wait and the blocks in the address. */
  walkRequest(part, settings, parameters) {
    return this.request(part, { ...parameters, ...walkLimits(settings) });
  }

  /** A link to one of the graph's tabs that keeps these too. */
  link(tab, settings) {
    const now = address().settings;
    const path = ["graphs", this.graph.name, tab].filter(Boolean);
    return link(path, { ...settings, ...walkLimits(now), zoom: now.zoom });
  }
}
