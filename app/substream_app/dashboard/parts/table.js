// Tables of results, a page at a time.

import { linkWith } from "../address.js";
import { el } from "../dom.js";
import { count } from "../words.js";

const PAGE_ROWS = 12;
const FEW_PAGES = 5;

/** Each column has a `title`, a `cell(row, index)` and perhaps a `kind`, which is its class. */
export function table(columns, rows) {
  const headings = columns.map(({ title, kind }) => el("th", { scope: "col", class: kind }, title));
  const cellsOf = (row, index) =>
    columns.map(({ cell, kind }) => el("td", { class: kind }, cell(row, index)));
  const lines = rows.map((row, index) => el("tr", {}, cellsOf(row, index)));
  return el(
    "div",
    { class: "scroller" },
    el("table", {}, el("thead", {}, el("tr", {}, headings)), el("tbody", {}, lines)),
  );
}

export function bar(value, most) {
  const filled = el("div");
  filled.style.width = `${most > 0 ? (100 * value) / most : 0}%`;
  return el("div", { class: "bar", "aria-hidden": "true" }, filled);
}

/** Names need not be unique, so the id is shown too. */
export const vertexLabel = (id, name) =>
  name && name !== id ? [el("bdi", {}, name), " ", el("bdi", { class: "id" }, id)] : el("bdi", {}, id);

const pageOf = (settings) => Math.max(1, Number.parseInt(settings.page, 10) || 1);

/** The `limit` and `offset` of the page in the address, among at most `total` rows. */
export function pageRows(settings, total = Infinity) {
  const offset = (pageOf(settings) - 1) * PAGE_ROWS;
  return offset < total ? { offset, limit: Math.min(PAGE_ROWS, total - offset) } : { offset: 0, limit: 0 };
}

export function pager(settings, total) {
  const [page, last] = [pageOf(settings), Math.ceil(total / PAGE_ROWS)];
  if (page === 1 && last <= 1) return null;
  const turnTo = (wanted) => {
    const to = Math.max(1, Math.min(last, Math.trunc(wanted) || 1));
    location.hash = linkWith({ page: to > 1 ? to : null });
  };
  const step = (sign, label, to, isPossible) => {
    const about = {
      "aria-label": label,
      title: label,
      "data-focus": label,
      "aria-disabled": String(!isPossible),
    };
    return el("button", { ...about, onclick: () => isPossible && turnTo(to) }, sign);
  };
  const number = el("input", {
    type: "number",
    value: page,
    "aria-label": "Page",
    "data-focus": "Page",
    onchange: () => turnTo(number.valueAsNumber),
  });
  const rows = `${count((page - 1) * PAGE_ROWS + 1)}–${count(Math.min(page * PAGE_ROWS, total))}`;
  return el(
    "nav",
    { class: "row pager", "aria-label": "Pages" },
    el("span", { class: "note" }, page > last ? "Past the last page" : `${rows} of ${count(total)}`),
    step("‹", "Previous page", page - 1, page > 1),
    last > FEW_PAGES && number,
    step("›", "Next page", page + 1, page < last),
    last > FEW_PAGES && step("»", "Last page", last, page !== last),
  );
}
