// How a vertex fares as time passes.

import { askExactly, withParameters } from "../api.js";
import { plot } from "../charts/plot.js";
import { roundLength, timeAxis } from "../charts/time-axis.js";
import { el, note, nothing } from "../dom.js";
import { textSetting } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { count, percent, score, vertices } from "../words.js";

const SPREAD_BINS = 200;
const NO_TIME = "The window holds none of the graph's time.";

function lineOverTime(clock, rows, options) {
  const range = [clock.position(rows[0].start), clock.position(rows.at(-1).end)];
  return plot({ shape: "line", height: 190, range, marks: timeAxis(clock), ...options });
}

function comparison(before, after) {
  const key = (kind, label, reach) =>
    el("span", { class: `key ${kind}` }, `${label}: `, el("strong", {}, vertices(reach)));
  return el(
    "div",
    { class: "row legend" },
    key("before", "Before", before),
    key("after", "After", after),
    note(before > after ? `${percent(before - after, before)} fewer` : "As many in the end"),
  );
}

/** With blocks, the curve without them is drawn too. */
export function spreadPanel(view, id, lifetime, controls) {
  const { clock } = view;
  return panel(lifetime, {
    title: "Vertices reached over time",
    controls,
    request: (settings) => view.walkRequest("spread", settings, { source: id, bins: SPREAD_BINS }),
    load: (request, { settings, signal }) =>
      Promise.all([
        askExactly(request, signal),
        settings.block && askExactly(withParameters(request, { block: null }), signal),
      ]),
    render: ([{ results }, unblocked]) => {
      if (!results.length) return nothing(NO_TIME);
      const [{ start }, { reach }] = [results[0], results.at(-1)];
      const before = unblocked?.results.map((row) => row.reach);
      if (!reach && !before?.at(-1)) return nothing("Walks from this vertex reach no other.");
      const by = (row) => clock.stretch(start, row.end).split(" – ").at(-1);
      const half = results.find((row) => 2 * row.reach >= reach);
      return [
        before && comparison(before.at(-1), reach),
        lineOverTime(clock, results, {
          label: "Vertices reached over time",
          isWhole: true,
          xs: results.map((row) => clock.position(row.end)),
          ys: results.map((row) => row.reach),
          before,
          describe: (at) => [
            vertices(results[at].reach) + (before ? `, and ${count(before[at])} before` : ""),
            `by ${by(results[at])}`,
          ],
        }),
        note(
          `${before ? "With the blocks, walks" : "Walks"} from this vertex reach ${vertices(reach)}`,
          reach > 1 ? `, half of them by ${by(half)}.` : ".",
        ),
      ];
    },
  });
}

/** The service's own default, a fiftieth of the time, is shorter than most journeys of a timetable. */
function slidingWindow(clock, { start, end }) {
  const span = clock.ticks(end) - clock.ticks(start);
  return {
    window: clock.number(roundLength(clock, span / 10n)),
    step: clock.number(roundLength(clock, span / 100n)),
  };
}

export function timelinePanel(view, id, lifetime) {
  const { graph, clock } = view;
  const placeholder = clock.hasUnit ? "e.g. 2h" : "auto";
  return panel(lifetime, {
    title: "Closeness over time",
    controls: textSetting(lifetime, "length", "Sliding window", {
      placeholder,
      class: "length",
      "data-parameter": "window",
    }),
    request: (settings) =>
      view.walkRequest("timeline", settings, {
        vertex: id,
        direction: settings.direction,
        window: settings.length,
      }),
    complete: async (request, signal) => {
      const { start, end, window } = request.parameters;
      const bounds =
        (start || end) && (await askExactly(view.request("activity", { bins: 1, start, end }), signal));
      const usual = slidingWindow(clock, bounds?.results?.[0] ?? graph);
      return withParameters(request, { ...usual, window: window || usual.window });
    },
    render: ({ results, window, step }) => {
      if (!results.length) return nothing(NO_TIME);
      return [
        lineOverTime(clock, results, {
          label: "Closeness over time",
          xs: results.map((row) => (clock.position(row.start) + clock.position(row.end)) / 2),
          ys: results.map((row) => row.closeness),
          describe: (at) => {
            const { closeness, reach, start, end } = results[at];
            return [`${score(closeness)}, with ${vertices(reach)}`, clock.stretch(start, end)];
          },
        }),
        note(`A window of ${clock.duration(window)}, moved in steps of ${clock.duration(step)}.`),
      ];
    },
  });
}
