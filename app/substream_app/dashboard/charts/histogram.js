// How some values are distributed, counted without fetching them all.

import { Clock, floorTo } from "../clock.js";
import { note } from "../dom.js";
import { compact, percent, vertices } from "../words.js";
import { plot } from "./plot.js";
import { roundLength, timeMarks } from "./time-axis.js";

const [BINS, WIDE_RATIO, SCORE_DIGITS] = [18, 200n, 6];

const plainClock = (decimals) => new Clock({ decimals, start: 0, end: 0 });

// A scale holds values as the ticks of a clock, and writes them.
export const lengthScale = (clock) => ({ clock, written: (ticks) => clock.duration(ticks) });
export const momentScale = (clock) => ({ clock, written: (ticks) => clock.moment(ticks), isTime: true });
export const countScale = () => lengthScale(plainClock(0));

/** For floats, of which `least` is the least that is not 0. */
export function scoreScale(least) {
  const clock = plainClock(Math.max(0, SCORE_DIGITS - Math.floor(Math.log10(least || 1))));
  return { clock, written: (ticks) => compact(Number(clock.number(ticks))) };
}

function evenBounds({ clock, isTime }, least, greatest) {
  const step = roundLength(clock, (greatest - least) / BigInt(BINS) + 1n);
  const offset = isTime && clock.hasDates ? clock.offset(least) : 0n;
  const bounds = [floorTo(least + offset, step) - offset];
  while (bounds.at(-1) <= greatest) bounds.push(bounds.at(-1) + step);
  return bounds;
}

function growingBounds({ clock }, least, leastPositive, greatest) {
  const factor = BigInt(Math.max(2, Math.round(Number(greatest / leastPositive) ** (1 / BINS))));
  const bounds = [1n];
  while (bounds.at(-1) <= greatest) bounds.push(roundLength(clock, bounds.at(-1) * factor));
  const used = bounds.slice(bounds.findLastIndex((bound) => bound <= leastPositive));
  return least ? used : [0n, ...used];
}

/** `total` values lie from `least` to `greatest`, and `countBelow(ticks)` tells how many are less than that. */
export async function binned({ scale, least, leastPositive, greatest, total, countBelow }) {
  const isLog = !scale.isTime && leastPositive > 0n && greatest / leastPositive >= WIDE_RATIO;
  const bounds = isLog
    ? growingBounds(scale, least, leastPositive, greatest)
    : evenBounds(scale, least, greatest);
  const below = [0, ...(await Promise.all(bounds.slice(1, -1).map(countBelow))), total];
  return { scale, isLog, bounds, total, counts: below.slice(1).map((count, at) => count - below[at]) };
}

export function histogram(label, { scale, isLog, bounds, total, counts }) {
  const { clock, written, isTime } = scale;
  const step = bounds[1] - bounds[0];
  const isOneValueEach = !isLog && step === 1n;
  const marks = (_first, _last, width) => {
    if (isTime) {
      const [first, last] = [bounds[0], bounds.at(-1)].map((bound) => clock.position(bound));
      return timeMarks(clock, first, last, width).map(({ position, label }) => ({
        position: (position - first) / Number(step) + (isOneValueEach ? 0.5 : 0),
        label,
      }));
    }
    const all = bounds.map((bound, at) => ({
      position: at + (isOneValueEach ? 0.5 : 0),
      label: written(bound),
    }));
    const room = 10 + 7 * Math.max(...all.map((mark) => mark.label.length));
    const every = Math.ceil((room * counts.length) / width);
    return all.filter(({ position }, at) => at % every === 0 && position <= counts.length);
  };
  const range = (at) =>
    isOneValueEach ? written(bounds[at]) : `from ${written(bounds[at])}, below ${written(bounds[at + 1])}`;
  return [
    plot({
      label,
      shape: "bars",
      height: 170,
      isWhole: true,
      xs: counts.map((_, at) => at + 0.5),
      ys: counts,
      range: [0, counts.length],
      marks,
      describe: (at) => [`${vertices(counts[at])} (${percent(counts[at], total)})`, range(at)],
    }),
    note(label, isLog ? ", on a log scale." : "."),
  ];
}
