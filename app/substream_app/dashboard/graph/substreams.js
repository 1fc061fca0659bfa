// The index: how large its substreams are, and how much of the graph a query reads.

import { plot } from "../charts/plot.js";
import { note, nothing } from "../dom.js";
import { choiceSetting, figures } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { DIRECTIONS, bytes, count, counted, percent, roughly, vertices } from "../words.js";

function sizesChart(substreams) {
  const marks = () =>
    substreams.length > 1
      ? [
          { position: 0, label: "largest" },
          { position: substreams.length - 1, label: "smallest" },
        ]
      : [];
  return plot({
    label: "The edges of each substream",
    shape: "bars",
    height: 240,
    isWhole: true,
    xs: substreams.map((_, at) => at),
    ys: substreams.map((substream) => substream.edges),
    range: [-0.5, substreams.length - 0.5],
    marks,
    describe: (at) => {
      const { id, edges, vertices: members } = substreams[at];
      return [counted(edges, "edge"), `Substream ${id}, for ${vertices(members)}`];
    },
  });
}

export function substreamsPanel(view, lifetime) {
  return panel(lifetime, {
    title: "Index",
    controls: choiceSetting(lifetime, "direction", "Walks", DIRECTIONS),
    alsoOn: ["direction"],
    request: () => view.request("index"),
    render: (index, settings) => {
      const direction = settings.direction === "in" ? "in" : "out";
      const substreams = index.results
        .filter((substream) => substream.direction === direction && substream.edges)
        .sort((one, other) => other.edges - one.edges);
      const read = index.mean_edges_read[direction];
      return [
        figures({
          Substreams: count(index.substreams),
          "A query reads": percent(read, view.graph.edges),
          Size: bytes(index.bytes),
          "Built in": roughly(index.build_seconds),
        }),
        substreams.length ? sizesChart(substreams) : nothing("This index has no substreams."),
        note(
          `Edges in each ${direction}bound substream. A query reads only the substream of its vertex: `,
          `on average ${count(Math.round(read))} of the graph's ${counted(view.graph.edges, "edge")}. `,
          `The strategy is “${index.strategy}”.`,
        ),
      ];
    },
  });
}
