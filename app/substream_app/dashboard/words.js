// Numbers and terms as a person would write them.

const GROUPED = new Intl.NumberFormat("en");
const SIGNIFICANT = new Intl.NumberFormat("en", { minimumSignificantDigits: 4, maximumSignificantDigits: 4 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2 });

export const count = (number) => GROUPED.format(number);
export const counted = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;
export const vertices = (number) => counted(number, "vertex", "vertices");
export const compact = (number) =>
  number && number < 1e-4 ? number.toExponential(1) : COMPACT.format(number);
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function shortened(text, room) {
  const letters = [...text];
  return letters.length > room ? `${letters.slice(0, room - 1).join("")}…` : text;
}

export function percent(part, whole) {
  const text = PERCENT.format(whole ? part / whole : 0);
  return text === "100%" && part < whole ? "over 99%" : text;
}

export function score(number) {
  if (number === 0 || number >= 1000) return count(Math.round(number));
  return number < 1e-5 ? number.toExponential(3) : SIGNIFICANT.format(number);
}

export function bytes(number) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, number)) / 3));
  return `${Number((number / 1000 ** power).toPrecision(3))} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}

export function roughly(seconds) {
  if (seconds < 1) return `${Math.max(1, Math.round(seconds * 1000))} ms`;
  if (seconds < 90) return `${Math.round(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export const METRICS = {
  fastest: "Fastest",
  earliest_arrival: "Earliest arrival",
  latest_departure: "Latest departure",
  shortest: "Least time in transit",
  hops: "Fewest hops",
};

export const DIRECTIONS = { out: "Outbound", in: "Inbound" };

export const isPointInTime = (metric) => metric === "earliest_arrival" || metric === "latest_departure";

export function distanceText(clock, metric, distance) {
  if (metric === "hops") return counted(Number(distance), "hop");
  return isPointInTime(metric) ? clock.moment(distance) : clock.duration(distance);
}

export function noneReached({ direction, start, end, block }) {
  const fact = direction === "in" ? "No other vertex reaches this one" : "This vertex reaches no other";
  return `${fact}${start || end ? " in the window" : ""}${block ? " with these blocks" : ""}.`;
}
