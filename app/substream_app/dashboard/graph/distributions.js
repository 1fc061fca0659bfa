// The bins of a vertex's distances and of a ranking. Both are exact, and need few of the rows.

import { askExactly, withParameters } from "../api.js";
import { binned, countScale, lengthScale, momentScale, scoreScale } from "../charts/histogram.js";
import { isPointInTime } from "../words.js";

const PAGE_ROWS = 2000;

/** Each bound is a query that returns no row, only how many are reached. */
export async function distanceBins(graphClock, request, { metric, reached: total }, signal) {
  const scale =
    metric === "hops" ? countScale() : (isPointInTime(metric) ? momentScale : lengthScale)(graphClock);
  const { clock } = scale;
  const askFor = (more) => askExactly(withParameters(request, more), signal);
  const at = async (offset) => clock.ticks((await askFor({ offset, limit: 1 })).results[0].distance);
  const reached = async (limits) => (await askFor({ ...limits, limit: 0 })).reached;
  const [first, last] = await Promise.all([at(0), at(total - 1)]);
  if (metric === "latest_departure") {
    const countBelow = async (ticks) => total - (await reached({ start: clock.number(ticks) }));
    return binned({ scale, least: last, greatest: first, total, countBelow });
  }
  const countBelow = (ticks) => reached({ max_distance: clock.number(ticks - 1n) });
  const leastPositive = first === 0n && last > 0n ? await at(await countBelow(1n)) : first;
  return binned({ scale, least: first, leastPositive, greatest: last, total, countBelow });
}

/** The ranking is in order, so each bound is found by bisection. */
export async function scoreBins(graphClock, { measure, metric, total }, askFor) {
  const pages = [];
  const at = async (place) => {
    const number = Math.floor(place / PAGE_ROWS);
    pages[number] ??= askFor({ offset: number * PAGE_ROWS, limit: PAGE_ROWS });
    return (await pages[number]).results[place % PAGE_ROWS][measure];
  };
  const firstThat = async (holds) => {
    let [low, high] = [0, total];
    while (low < high) {
      const middle = (low + high) >> 1;
      [low, high] = holds(await at(middle)) ? [low, middle] : [middle + 1, high];
    }
    return low;
  };
  const positive = await firstThat((value) => Number(value) === 0);
  const ends = [await at(total - 1), await at(Math.max(0, positive - 1)), await at(0)];
  const isFloat = measure === "closeness" || measure === "betweenness";
  const isLength = measure === "eccentricity" && metric !== "hops";
  const scale = isFloat ? scoreScale(ends[1]) : isLength ? lengthScale(graphClock) : countScale();
  const ticksOf = (value) => scale.clock.ticks(isFloat ? value.toFixed(scale.clock.decimals) : value);
  const [least, leastPositive, greatest] = ends.map(ticksOf);
  const countBelow = async (ticks) => total - (await firstThat((value) => ticksOf(value) < ticks));
  return binned({ scale, least, leastPositive, greatest, total, countBelow });
}
