// How the service would read a file, with a role to choose above each column.

import { askExactly } from "../api.js";
import { Clock } from "../clock.js";
import { el, note } from "../dom.js";
import { dropdown } from "../parts/fields.js";
import { action, notice } from "../parts/problem.js";
import { table } from "../parts/table.js";
import { likelyUnit } from "./options.js";
import { remedyButtons } from "./remedies.js";

const [START_BYTES, MOST_BYTES] = [2 * 2 ** 20, 64 * 2 ** 20];
const SHOWN_ROWS = 6;
const ROLES = {
  "-": "Not used",
  source: "Source",
  target: "Target",
  time: "Time",
  arrival: "Arrival",
  transition: "Transition",
  until: "Until",
  date: "Date",
  year: "Year",
  month: "Month",
  day: "Day",
  hour: "Hour",
  minute: "Minute",
  second: "Second",
};

export async function askPreview(file, options, signal) {
  // Zip, which includes xlsx and GTFS, Parquet and Arrow keep their tables of contents at the end.
  // A tar may hold a feed, which needs all its files.
  const needsEnd = /^(PK|PAR1|ARROW1)/.test(await file.slice(0, 6).text()) || /\.(tar|tgz)\b/i.test(file.name);
  const truncated = file.size > (needsEnd ? MOST_BYTES : START_BYTES);
  const body = truncated ? file.slice(0, START_BYTES) : file;
  return askExactly(
    { method: "POST", route: "preview", parameters: { ...options, truncated }, body },
    signal,
  );
}

/** A role that another column has is swapped with it, so that two columns trade places in one step. */
function withRole(roles, column, role) {
  const excludes = (one, other) => one === "arrival" && ["transition", "until"].includes(other);
  return roles.map((other, at) => {
    if (at === column) return role;
    if (other === role && role !== "-") return roles[column];
    return excludes(role, other) || excludes(other, role) ? "-" : other;
  });
}

export function rowsTable({ header, rows, roles, read_as }, onChange) {
  const width = Math.max(header?.length ?? 0, ...rows.map((row) => row.length));
  const current = Array.from({ length: width }, (_, at) => roles?.[at] ?? "-");
  const hasChoice = !["gtfs", "gexf"].includes(read_as?.format);
  const column = (role, at) => {
    const name = header?.[at] || `Column ${at + 1}`;
    const select = dropdown(Object.entries(ROLES), {
      "aria-label": `Role of ${name}`,
      "data-focus": `role-${at}`,
      onchange: () => {
        const chosen = withRole(current, at, select.value);
        onChange({ columns: chosen.join(",").replace(/(,-)+$/, "") }, chosen);
      },
    });
    select.value = role;
    const title = el("div", { class: "field" }, el("bdi", {}, name), hasChoice && select);
    return { title, kind: role === "-" ? "raw unused" : "raw", cell: (row) => row[at] };
  };
  return table(current.map(column), rows.slice(0, SHOWN_ROWS));
}

function clockOf({ edges, read_as }) {
  const times = edges.flatMap((edge) => [edge.departure, edge.arrival]);
  const decimals = Math.max(...times.map((time) => time.split(".")[1]?.length ?? 0));
  const sorted = times.toSorted((one, other) => one - other);
  return new Clock({ ...read_as, decimals, start: sorted[0], end: sorted.at(-1) });
}

export function edgesTable(preview) {
  if (!preview.edges.length) return null;
  const clock = clockOf(preview);
  const columns = [
    { title: "Source", kind: "raw", cell: (edge) => edge.source },
    { title: "Target", kind: "raw", cell: (edge) => edge.target },
    { title: "Departs", kind: "raw", cell: (edge) => clock.moment(edge.departure) },
    { title: "Arrives", kind: "raw", cell: (edge) => clock.momentAfter(edge.departure, edge.arrival) },
  ];
  return el(
    "section",
    { class: "stack", "aria-label": "The first edges" },
    el("h2", {}, "The first edges"),
    table(columns, preview.edges.slice(0, SHOWN_ROWS)),
    clock.hasDates && note(`Times are shown in ${clock.timezone}.`),
  );
}

export function remarks({ warning_details, edges, read_as }, onChange) {
  const [unit, name] = (!read_as.time_unit && likelyUnit(edges[0]?.departure)) || [];
  const suggestion =
    unit &&
    notice(
      `The times look like ${name.toLowerCase()} since 1970. If they are, the graph can show dates.`,
      action("Read them as dates", () => onChange({ time_unit: unit })),
    );
  const warning = ({ message, remedies }) => notice(message, remedyButtons(remedies, onChange));
  return [suggestion, warning_details.map(warning)];
}
