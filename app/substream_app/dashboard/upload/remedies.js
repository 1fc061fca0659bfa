// Buttons for the parameters that settle a warning or an error.

import { el } from "../dom.js";

const UNITS = { ms: "Milliseconds", s: "Seconds", m: "Minutes", h: "Hours", d: "Days" };
const DATES = { dmy: "Day first", mdy: "Month first", ymd: "Year first", serial: "Read them as dates" };

/** By the first of these that a remedy has. */
const LABELS = {
  every: (step) => `Contacts that last, with an edge every ${step}`,
  columns: (columns) => columns,
  directed: (directed) => (directed ? "One way" : "Both ways"),
  bipartite: () => "Keep the two kinds apart",
  split: (mark) => `Split at ${mark === " " ? "blanks" : mark}`,
  missing: (ids) => `Leave out ${ids}`,
  where: (conditions) => `Keep only ${conditions.join(" and ")}`,
  transition: (length) => `Transition ${length}`,
  transition_unit: (unit) => UNITS[unit],
  date_format: (order) => DATES[order],
  member: (member) => (member.includes("*") ? `All of ${member}` : member),
  walk: (metres) => `Walk up to ${metres} m`,
  on_error: () => "Skip bad rows",
};

function labelOf(remedy) {
  const known = Object.keys(LABELS).find((name) => name in remedy);
  const spelled = Object.entries(remedy).map(([name, value]) => `${name}=${value}`);
  return (known && LABELS[known](remedy[known])) || spelled.join(", ");
}

export const remedyButtons = (remedies, onChange) =>
  remedies.map((remedy) =>
    el("button", { type: "button", class: "remedy", onclick: () => onChange(remedy) }, labelOf(remedy)),
  );

/** The ways out that an error names. */
export const remediesOf = ({ code, remedies = [], candidates = [], members = [] }) => [
  ...remedies,
  ...(code === "ambiguous_columns" ? candidates.map((columns) => ({ columns })) : []),
  ...members.map((member) => ({ member })),
  ...(code === "bad_row" ? [{ on_error: "skip" }] : []),
];
