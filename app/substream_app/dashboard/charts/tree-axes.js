// The tree's time axis: `offsetOf` gives a position's pixels from the left end, and `marks` label it.

import { timeMarks } from "./time-axis.js";

const [KNOTS, EVEN_SHARE, LETTER, GAP] = [16, 0.15, 7, 14];

export const evenAxis = (clock, [first, last], width) => ({
  offsetOf: (position) => (last > first ? (position - first) / (last - first) : 0.5) * width,
  marks: timeMarks(clock, first, last, width),
});

/**
 * Most vertices are reached in a short time, and the first few of them carry all the others. So room goes by
 * the root of the share that is reached, of those at `times`. Inbound, that counts from the right.
 */
export function stretchedAxis(clock, [first, last], width, times, isInbound) {
  const inTurn = times.toSorted((one, other) => (one - other) * (isInbound ? -1 : 1));
  const shares = new Map();
  for (let knot = 1; knot < KNOTS; knot++) {
    const time = inTurn[Math.floor((knot / KNOTS) ** 2 * inTurn.length)];
    shares.set(time, isInbound ? 1 - knot / KNOTS : knot / KNOTS);
  }
  const knots = [...shares.set(first, 0).set(last, 1)].sort(([one], [other]) => one - other);
  const offsetOf = (position) => {
    const next = Math.max(
      1,
      knots.findIndex(([time]) => time >= position),
    );
    const [[from, low], [to, high]] = knots.slice(next - 1, next + 1);
    const share = low + ((high - low) * (position - from)) / (to - from);
    return width * ((1 - EVEN_SHARE) * share + (EVEN_SHARE * (position - first)) / (last - first));
  };
  // Round times first, and finer ones where there is room left.
  const marks = [];
  for (const zoom of [0.5, 1, 4, 16]) {
    for (const mark of timeMarks(clock, first, last, width * zoom)) {
      const isClear = ({ position, label }) =>
        Math.abs(offsetOf(position) - offsetOf(mark.position)) >
        ((label + mark.label).length * LETTER) / 2 + GAP;
      if (marks.every(isClear)) marks.push(mark);
    }
  }
  return { offsetOf, marks };
}
