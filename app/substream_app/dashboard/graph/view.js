// What all the cards of one graph share.

import { address, link } from "../address.js";
import { graphRoute } from "../api.js";
import { Clock } from "../clock.js";

const walkLimits = ({ start, end, max_wait }) => ({ start, end, max_wait });

export class GraphView {
  constructor(graph) {
    this.graph = graph;
    this.clock = new Clock(graph);
  }

  request(part, parameters) {
    return { route: graphRoute(this.graph.name, part), parameters };
  }

  /** A request about walks, which keeps to the window and the longest wait in the address. */
  walkRequest(part, settings, parameters) {
    return this.request(part, { ...parameters, ...walkLimits(settings) });
  }

  /** A link to one of the graph's tabs that keeps the window. */
  link(tab, settings) {
    const now = address().settings;
    const path = ["graphs", this.graph.name, tab].filter(Boolean);
    return link(path, { ...settings, ...walkLimits(now), zoom: now.zoom });
  }
}
