// Round lengths of time, and the marks of a time axis.

import { floorTo } from "../clock.js";

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const CLOCK_SECONDS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((amount) => [amount, amount * MINUTE]),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 30, 90, 180, 365].map((days) => days * DAY),
].sort((one, other) => one - other);

function decimalStep(least) {
  for (let power = 1n; ; power *= 10n) {
    for (const factor of [1n, 2n, 5n]) if (factor * power >= least) return factor * power;
  }
}

/** The first round number of ticks that is `least` or more. */
export function roundLength(clock, least) {
  if (!clock.hasUnit || least * 2n <= clock.second) return decimalStep(least);
  const lengths = CLOCK_SECONDS.map((seconds) => BigInt(seconds) * clock.second);
  return (
    lengths.find((length) => length >= least) ?? decimalStep(least / lengths.at(-1) + 1n) * lengths.at(-1)
  );
}

/** The nearest round time, for a chart that spans `span` ticks. */
export function snap(clock, ticks, span) {
  let step = roundLength(clock, span / 300n);
  if (!clock.hasDates) return floorTo(ticks + step / 2n, step);
  const day = BigInt(DAY) * clock.second;
  if (step > day) step = day;
  return clock.fromLocal(floorTo(ticks + clock.offset(ticks) + step / 2n, step));
}

function multiples(from, to, step) {
  const all = [];
  for (let ticks = floorTo(from, step); ticks <= to + step; ticks += step) all.push(ticks);
  return all;
}

function monthMarks(clock, from, to, months) {
  const monthOf = (year) => BigInt(year * 12);
  const years = [clock.local(from).year, clock.local(to).year + 1];
  return multiples(...years.map(monthOf), months).map((month) => {
    const milliseconds = new Date(0).setUTCFullYear(0, Number(month));
    const ticks = clock.fromLocal(BigInt(milliseconds / 1000) * clock.second);
    const { year, month: name } = clock.local(ticks);
    return { ticks, label: months >= 12n ? String(year) : `${name} ${year}` };
  });
}

function dateMarks(clock, from, to, step) {
  const days = step / clock.second / BigInt(DAY);
  if (days >= 30n) return monthMarks(clock, from, to, days >= 365n ? (days / 365n) * 12n : days / 30n);
  const locals = multiples(from + clock.offset(from), to + clock.offset(to), step);
  return [...new Set(locals.map((local) => clock.fromLocal(local)))].map((ticks) => {
    const { day, month, time } = clock.local(ticks);
    return { ticks, label: days || time === "00:00" ? `${day} ${month}` : time };
  });
}

/** As many labelled positions between two positions as fit `width` pixels. */
export function timeMarks(clock, first, last, width) {
  const [from, to] = [clock.at(first), clock.at(last)];
  const isFine = to - from < 10n * clock.second;
  const letters = clock.hasDates ? 7 + (isFine ? 2 + clock.secondDigits : 0) : clock.moment(to).length;
  const labelWidth = letters * 7 + 16;
  const step = roundLength(
    clock,
    ((to - from) * BigInt(labelWidth)) / BigInt(Math.max(labelWidth, Math.round(width))),
  );
  const marks = clock.hasDates
    ? dateMarks(clock, from, to, step)
    : multiples(from, to, step).map((ticks) => ({ ticks, label: clock.moment(ticks) }));
  return marks
    .map(({ ticks, label }) => ({ position: clock.position(ticks), label }))
    .filter(({ position }) => position >= first && position <= last);
}

export const timeAxis = (clock) => (first, last, width) => timeMarks(clock, first, last, width);
