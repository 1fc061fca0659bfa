// Errors and warnings in words.

import { Problem } from "../api.js";
import { el } from "../dom.js";

/** The service marks parameters with backticks. */
const marked = (text) => text.split("`").map((piece, index) => (index % 2 ? el("code", {}, piece) : piece));

export const action = (label, onclick) => el("button", { type: "button", onclick }, label);

export function problemBox(error, ...actions) {
  if (!(error instanceof Problem)) console.error(error);
  const text = error instanceof Problem ? marked(error.detail) : `The dashboard failed: ${error.message}`;
  return el(
    "div",
    { class: error.code === "cancelled" ? "notice" : "problem", role: "alert" },
    el("p", {}, text),
    el("div", { class: "row" }, actions),
  );
}

export const notice = (text, ...actions) =>
  el("div", { class: "notice" }, el("p", {}, marked(text)), el("div", { class: "row" }, actions));
