// What all the cards of one graph share.

import { address, link } from "../address.js";
import { graphRoute } from "../api.js";
import { Clock, forService } from "../clock.js";

const walkLimits = ({ start, end, max_wait, block }) => ({ start, end, max_wait, block });

const TYPED = ["start", "end", "max_wait", "floor", "max_distance", "window"];

export class GraphView {
  constructor(graph) {
    this.graph = graph;
    this.clock = new Clock(graph);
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
