// The controls for how a file is read. Each sets one parameter of the upload.

import { el } from "../dom.js";
import { dropdown, field } from "../parts/fields.js";

const AUTOMATIC = "Automatic";
const UNITS = { s: "Seconds", ms: "Milliseconds", us: "Microseconds", ns: "Nanoseconds" };

export const isFeed = (readAs) => readAs?.format === "gtfs";

const MAIN = [
  { name: "directed", label: "Edges go", choices: { "": "One way", false: "Both ways" } },
  {
    name: "time_unit",
    label: "Times are",
    choices: {
      "": "As in the file",
      ...Object.fromEntries(Object.entries(UNITS).map(([unit, name]) => [unit, `${name} since 1970`])),
    },
  },
  { name: "timezone", label: "Time zone", list: "zones" },
  { name: "date", label: "Service day", appliesTo: isFeed },
  { name: "days", label: "Days", appliesTo: isFeed, unset: "1" },
  { name: "walk", label: "Walk up to, in metres", appliesTo: isFeed, unset: "No walking" },
  { name: "change_time", label: "Time to change", appliesTo: isFeed, unset: "Such as 2m" },
];
const FURTHER = [
  { name: "walk_speed", label: "Walking speed, in metres a second", appliesTo: isFeed, unset: "1.2" },
  { name: "transition", label: "Transition, if no column has it" },
  {
    name: "transition_unit",
    label: "The transition column counts",
    choices: { "": AUTOMATIC, ms: "Milliseconds", s: "Seconds", m: "Minutes", h: "Hours", d: "Days" },
  },
  { name: "every", label: "A contact gives an edge every", unset: "Such as 20s" },
  {
    name: "bipartite",
    label: "Sources and targets are",
    choices: { "": "One kind", true: "Different kinds" },
  },
  { name: "split", label: "Split targets at", unset: "Such as ;" },
  { name: "missing", label: "Ids that mean not known", unset: "Such as NA,unknown" },
  { name: "where", label: "Keep rows where, one a line", unset: "COLUMN:VALUE", repeats: true },
  {
    name: "date_format",
    label: "Order of dates",
    choices: {
      "": AUTOMATIC,
      dmy: "Day first",
      mdy: "Month first",
      ymd: "Year first",
      serial: "A spreadsheet's day numbers",
    },
  },
  { name: "decimal", label: "Decimal mark", choices: { "": AUTOMATIC, ".": "Point", ",": "Comma" } },
  { name: "delimiter", label: "Delimiter" },
  { name: "encoding", label: "Encoding" },
  { name: "member", label: "Sheet, or files in the archive" },
  { name: "columns", label: "Columns" },
  { name: "on_error", label: "Bad rows", choices: { "": "Stop the upload", skip: "Are skipped" } },
];

/** The unit in which a time would fall between 1980 and 2100, as `[unit, name]`. */
export function likelyUnit(time) {
  return Object.entries(UNITS).find((_, index) => {
    const seconds = Number(time) / 1000 ** index;
    return seconds > 315e6 && seconds < 4102e6;
  });
}

function linesOf(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  return lines.length ? lines : "";
}

/** `show(options, readAs)` puts the chosen values into the controls, and the detected ones behind them. */
export function optionControls(onChange) {
  const updates = [];
  const control = ({ name, label, choices, list, appliesTo, unset = AUTOMATIC, repeats }) => {
    const typed = () => (repeats ? linesOf(input.value) : input.value.trim());
    const attributes = { "aria-label": label, onchange: () => onChange({ [name]: typed() }) };
    const text = { ...attributes, list, autocomplete: "off", spellcheck: "false" };
    const input = choices
      ? dropdown(Object.entries(choices), attributes)
      : el(repeats ? "textarea" : "input", repeats ? { ...text, class: "lines", rows: 1 } : text);
    const node = field(label, input);
    let shown;
    updates.push((options, readAs) => {
      // An answer that arrives must not wipe out what is being typed.
      if (options[name] !== shown) input.value = [options[name] ?? []].flat().join("\n");
      // A remedy may confirm the default.
      if (choices && input.selectedIndex < 0) input.selectedIndex = 0;
      shown = options[name];
      if (!choices) input.placeholder = readAs?.[name] ?? unset;
      node.hidden = Boolean(appliesTo) && !appliesTo(readAs) && !options[name];
    });
    return node;
  };
  const zones = Intl.supportedValuesOf("timeZone").map((value) => el("option", { value }));
  return {
    main: [MAIN.map(control), el("datalist", { id: "zones" }, zones)],
    further: el(
      "details",
      {},
      el("summary", {}, "More settings"),
      el("div", { class: "row fields" }, FURTHER.map(control)),
    ),
    show: (options, readAs) => updates.forEach((update) => update(options, readAs)),
  };
}
