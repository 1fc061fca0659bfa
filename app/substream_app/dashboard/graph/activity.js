// Edges over time, and the window that all other cards keep to.

import { change, linkWith, watch } from "../address.js";
import { askExactly } from "../api.js";
import { addBrush } from "../charts/brush.js";
import { plot } from "../charts/plot.js";
import { roundLength, snap, timeAxis } from "../charts/time-axis.js";
import { el, note, nothing } from "../dom.js";
import { textSetting } from "../parts/fields.js";
import { panel } from "../parts/panel.js";
import { action } from "../parts/problem.js";
import { count, counted } from "../words.js";

const MOST_BINS = 200;

const clearWindow = () => change({ start: null, end: null, zoom: null });

/** Bins of nearly a round length, since others would beat against a timetable's rhythm. */
function binsFor({ graph, clock }) {
  const span = clock.end - clock.start + 1n;
  const most = BigInt(Math.min(MOST_BINS, Math.max(20, Math.ceil(graph.edges / 2))));
  const length = roundLength(clock, span / most);
  return Number((span + length - 1n) / length);
}

function windowControls({ clock, isJourneys }, signal) {
  const bound = (name, label, ticks) =>
    textSetting(signal, name, label, { placeholder: clock.parameter(ticks), class: "moment" });
  const wait = textSetting(signal, "max_wait", "Longest wait", {
    placeholder: clock.hasUnit ? "e.g. 30m" : "any",
    title: "The longest that a walk may wait at a vertex on its way",
    class: "length",
  });
  wait.hidden = isJourneys;
  const zoom = action("Zoom in", () => (location.hash = linkWith({ zoom: zoom.dataset.next })));
  const clear = action("Clear", clearWindow);
  watch(signal, ({ settings }) => {
    zoom.disabled = clear.disabled = !settings.start && !settings.end;
    [zoom.textContent, zoom.dataset.next] = settings.zoom ? ["Zoom out", ""] : ["Zoom in", "1"];
  });
  return [bound("start", "Start", clock.start), bound("end", "End", clock.end), wait, zoom, clear];
}

function chart(clock, bins, chosen) {
  const [first, last] = [clock.position(bins[0].start), clock.position(bins.at(-1).end)];
  const width = clock.position(bins[0].end) - first + 1;
  const choose = (...positions) => {
    const span = BigInt(Math.round(last - first));
    const [start, end] = positions.map((position) => clock.parameter(snap(clock, clock.at(position), span)));
    change({ start, end });
  };
  const shaded = chosen && [clock.position(chosen.start), clock.position(chosen.end)];
  return plot({
    label: "Edges over time",
    shape: "bars",
    height: 140,
    isWhole: true,
    xs: bins.map((bin) => clock.position(bin.start) + (width - 1) / 2),
    ys: bins.map((bin) => bin.edges),
    range: [first - 0.5, first + width * bins.length - 0.5],
    marks: timeAxis(clock),
    describe: (at) => [counted(bins[at].edges, "edge"), clock.stretch(bins[at].start, bins[at].end)],
    onReady: (drawn) => addBrush(drawn, shaded, choose),
  });
}

/** There the card would fill the first screen. Its summary still tells what is set. */
function foldedOnPhones(card, lifetime) {
  const summary = el("summary");
  watch(lifetime, ({ settings: { start, end, max_wait } }) => {
    const limits = [start && `from ${start}`, end && `to ${end}`, max_wait && `waits up to ${max_wait}`];
    summary.textContent = `Window: ${
      limits
        .filter(Boolean)
        .join(", ")
        .replace(/(?<=\d)T/g, " ") || "all the time"
    }`;
  });
  return el("details", { class: "window", open: !matchMedia("(width < 36rem)").matches }, summary, card);
}

export function activityPanel(view, lifetime) {
  const { graph, clock } = view;
  const card = panel(lifetime, {
    title: "Edges over time",
    controls: windowControls(view, lifetime),
    alsoOn: ["start", "end", "zoom"],
    request: ({ zoom, start, end }) =>
      view.request("activity", { bins: binsFor(view), ...(zoom && { start, end }) }),
    // The window as a single bin tells how the service read its bounds, and how many edges it holds.
    load: (request, { settings: { start, end }, signal }) =>
      Promise.all([
        askExactly(request, signal),
        (start || end) && askExactly(view.request("activity", { bins: 1, start, end }), signal),
      ]),
    remedies: (error) =>
      error.code === "invalid_parameter" ? action("Use all the time", clearWindow) : null,
    render: ([{ results }, inWindow], { zoom }) => {
      const chosen = inWindow?.results?.[0];
      const held = chosen && `${count(chosen.edges)} of ${counted(graph.edges, "edge")} depart in the window`;
      const caption = chosen
        ? [el("strong", {}, clock.stretch(chosen.start, chosen.end)), ` · ${held}`]
        : "Drag across the chart to set the window. Rankings, distances and paths keep to it.";
      return [
        results.length > 0 && chart(clock, results, zoom ? null : chosen),
        inWindow && !chosen ? nothing("The window lies outside the graph's time.") : note(caption),
      ];
    },
  });
  card.classList.add("one-line");
  return foldedOnPhones(card, lifetime);
}
