// A graph's times in words. They arrive as decimal strings and are held as BigInt ticks, so none is rounded.

const UNIT_DIGITS = { s: 0, ms: 3, us: 6, ns: 9 };
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const LAST_SECOND = 253_402_214_400n; // of the year 9999, less a day for zones
const FIRST_SECOND = -62_135_510_400n;
const DAY_SECONDS = 86_400n;

export const floorTo = (ticks, step) => ticks - (((ticks % step) + step) % step);

function decimalText(ticks, decimals, group) {
  const digits = (ticks < 0n ? -ticks : ticks).toString().padStart(decimals + 1, "0");
  const whole = digits.slice(0, digits.length - decimals);
  const fraction = digits.slice(whole.length).replace(/0+$/, "");
  const shown = group ? BigInt(whole).toLocaleString("en") : whole;
  return `${ticks < 0n ? "-" : ""}${shown}${fraction && `.${fraction}`}`;
}

/** A time or a length as the page prints it, in a form that the service reads. Other text stays as it is. */
export function forService(text) {
  const [, day, month, year, time = "00:00"] =
    text.match(/^(\d\d?) (\w{3}) (\d{1,4})(?:,? (\d\d:.+))?$/) ?? [];
  if (MONTHS.includes(month)) {
    const padded = (number, digits) => String(number).padStart(digits, "0");
    return `${padded(year, 4)}-${padded(MONTHS.indexOf(month) + 1, 2)}-${padded(day, 2)}T${time}`;
  }
  return text
    .replace(/ hops?$/, "")
    .replace(/^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/, (grouped) => grouped.replaceAll(",", ""))
    .replace(/^(\d+) ?years?\b/, (_, years) => `${BigInt(years) * 365n} days`);
}

function offsetFormat(timeZone) {
  try {
    return new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  } catch {
    return null; // the service knows some zones that a browser does not
  }
}

export class Clock {
  /** Takes a Graph, or anything else with its `decimals`, `time_unit`, `timezone`, `start` and `end`. */
  constructor({ decimals, time_unit, timezone, start, end }) {
    this.decimals = decimals;
    [this.start, this.end] = [this.ticks(start), this.ticks(end)];
    this.secondDigits = decimals + (UNIT_DIGITS[time_unit] ?? 0);
    this.second = 10n ** BigInt(this.secondDigits);
    this.hasUnit = Boolean(time_unit);
    this.hasDates =
      this.hasUnit && this.start / this.second > FIRST_SECOND && this.end / this.second < LAST_SECOND;
    this.offsets = offsetFormat(timezone ?? "UTC");
    this.timezone = (this.offsets && timezone) || "UTC";
  }

  ticks(time) {
    if (typeof time === "bigint") return time;
    const [whole, fraction = ""] = String(time).split(".");
    return BigInt(whole + fraction.padEnd(this.decimals, "0").slice(0, this.decimals));
  }

  /** Ticks as the API takes them. */
  number(ticks) {
    return decimalText(ticks, this.decimals, false);
  }

  /** Where a chart draws a time. Counting from the graph's start keeps nanoseconds apart in a double. */
  position(time) {
    return Number(this.ticks(time) - this.start);
  }

  at(position) {
    return this.start + BigInt(Math.round(position));
  }

  /** How far the zone's clocks are ahead of UTC at a time, in ticks. */
  offset(ticks) {
    const name = this.offsets?.format(Number(ticks / this.second) * 1000) ?? "";
    const [, sign, hours = 0, minutes = 0, seconds = 0] = name.match(/GMT(\D)(\d+):(\d+)(?::(\d+))?/) ?? [];
    return BigInt((sign === "+" ? 1 : -1) * (hours * 3600 + minutes * 60 + Number(seconds))) * this.second;
  }

  /** The time at which the zone's clocks show `local`. */
  fromLocal(local) {
    return local - this.offset(local - this.offset(local));
  }

  /** What the zone's calendar and clocks show. Seconds and their fraction appear unless they are zero. */
  local(time) {
    const ticks = this.ticks(time) + this.offset(this.ticks(time));
    const whole = floorTo(ticks, this.second);
    const date = new Date(Number(whole / this.second) * 1000);
    const [isoDay, timeOfDay] = date.toISOString().slice(0, -5).split("T");
    const fraction = decimalText(ticks - whole, this.secondDigits, false).slice(1);
    return {
      isoDay,
      year: date.getUTCFullYear(),
      month: MONTHS[date.getUTCMonth()],
      day: date.getUTCDate(),
      time: fraction ? timeOfDay + fraction : timeOfDay.replace(/:00$/, ""),
    };
  }

  day(time) {
    const { day, month, year } = this.local(time);
    return `${day} ${month} ${year}`;
  }

  moment(time) {
    if (!this.hasDates) return decimalText(this.ticks(time), this.decimals, true);
    return `${this.day(time)}, ${this.local(time).time}`;
  }

  /** A moment, without its day if that is the day of `earlier`. */
  momentAfter(earlier, time) {
    return this.hasDates && this.day(earlier) === this.day(time) ? this.local(time).time : this.moment(time);
  }

  /** Two moments, no finer than suits the time between them. */
  stretch(start, end) {
    let [from, to] = [this.ticks(start), this.ticks(end)];
    if (this.hasDates) {
      const seconds = (to - from) / this.second;
      if (seconds >= 5n * DAY_SECONDS) return `${this.day(from)} – ${this.day(to)}`;
      const step = seconds >= 120n ? 60n * this.second : seconds >= 2n ? this.second : 1n;
      [from, to] = [floorTo(from, step), floorTo(to, step)];
    }
    return from === to ? this.moment(from) : `${this.moment(from)} – ${this.momentAfter(from, to)}`;
  }

  /** A time for an address or a field. The API reads a date with no zone in the graph's zone. */
  parameter(ticks) {
    const isPlain = !this.hasDates || !this.offsets || this.fromLocal(ticks + this.offset(ticks)) !== ticks;
    if (isPlain) return this.number(ticks);
    const { isoDay, time } = this.local(ticks);
    return `${isoDay}T${time}`;
  }

  /** A length of time in its two largest units, such as `1 h 25 min`. */
  duration(length) {
    const ticks = this.ticks(length);
    if (!this.hasUnit) return decimalText(ticks, this.decimals, true);
    if (ticks < 60n * this.second) return this.shortDuration(ticks);
    let seconds = ticks / this.second;
    const units = { year: 365n * DAY_SECONDS, day: DAY_SECONDS, h: 3600n, min: 60n, s: 1n };
    const parts = Object.entries(units).map(([name, size]) => {
      const amount = seconds / size;
      seconds %= size;
      return amount ? `${amount} ${name}${size >= DAY_SECONDS && amount > 1n ? "s" : ""}` : "";
    });
    return parts.slice(parts.findIndex(Boolean)).slice(0, 2).join(" ").trim();
  }

  shortDuration(ticks) {
    for (const [index, name] of ["s", "ms", "µs", "ns"].entries()) {
      const digits = this.secondDigits - 3 * index;
      if (digits < 0) return `${ticks * 10n ** BigInt(-digits)} ${name}`;
      if (!ticks || name === "ns" || ticks >= 10n ** BigInt(digits)) {
        return `${decimalText(ticks, digits, false)} ${name}`;
      }
    }
  }
}
