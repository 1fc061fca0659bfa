// A card that shows one answer of the API, and asks again when the address changes its question.

import { follow } from "../address.js";
import { askExactly, urlOf } from "../api.js";
import { el, fill } from "../dom.js";
import { inTermsOfFields } from "./fields.js";
import { action, notice, problemBox } from "./problem.js";
import { jobReporter } from "./progress.js";
import { curlBox, downloadCsv } from "./takeaway.js";

const PATIENCE_MS = 400;

/** Keeps what was loaded for the last request, since turning a page leaves much of a card as it is. */
export function onceForEach() {
  let known = {};
  return async (request, load) => {
    if (known.url !== urlOf(request)) known = { url: urlOf(request), loaded: await load() };
    return known.loaded;
  };
}

/**
 * - `request(settings)` is what the curl command and the CSV file ask for.
 * - `complete(request, signal)` may add parameters that depend on another answer.
 * - `load(request, { settings, signal, onJob })` fetches what is shown, if that is not the same.
 * - `render(answer, settings)` makes the card's content.
 * - `alsoOn` names the settings that change the content but not `request`.
 * - `remedies(error)` may give buttons for an error.
 */
export function panel(lifetime, options) {
  const { title, controls, request, complete, load, render, alsoOn = [], remedies, hasCsv = true } = options;
  const [status, body, curl] = [el("div", { class: "stack" }), el("div", { class: "answer" }), curlBox()];
  const fetchAnswer = load ?? ((asked, { signal }) => askExactly(asked, signal));
  let current;

  async function refresh() {
    const { settings, signal } = current;
    const [report, began] = [jobReporter(status), performance.now()];
    const onJob = (job) => {
      // Most jobs end at once, and a bar that flashed up for each would make the page jump.
      if (signal.aborted || performance.now() < began + PATIENCE_MS) return;
      fill(body);
      body.ariaBusy = "false";
      report(job);
    };
    fill(status);
    body.ariaBusy = "true";
    try {
      const asked = (await complete?.(request(settings), signal)) ?? request(settings);
      if (signal.aborted) return;
      current.asked = asked;
      curl.show(asked);
      const answer = await fetchAnswer(asked, { settings, signal, onJob });
      if (signal.aborted) return;
      fill(status);
      fill(body, answer?.warnings?.map((words) => notice(words)), render(answer, settings));
    } catch (error) {
      if (signal.aborted) return;
      fill(body);
      fill(status, problemBox(inTermsOfFields(error), remedies?.(error) ?? action("Try again", refresh)));
    }
    body.ariaBusy = "false";
  }

  async function download() {
    const { asked, signal } = current;
    if (csv.ariaBusy === "true") return;
    csv.ariaBusy = "true";
    try {
      await downloadCsv(asked, signal, jobReporter(status));
      fill(status);
    } catch (error) {
      if (!signal.aborted) fill(status, problemBox(error));
    }
    csv.ariaBusy = "false";
  }

  const csv = el(
    "button",
    { type: "button", class: "quiet", title: "Download as CSV", onclick: download },
    "CSV",
  );
  const questionOf = ({ settings }) =>
    JSON.stringify([urlOf(request(settings)), alsoOn.map((name) => settings[name])]);
  follow(lifetime, questionOf, ({ settings }, signal) => {
    current = { settings, signal, asked: request(settings) };
    curl.show(current.asked);
    refresh();
  });
  return el(
    "section",
    { class: "card", "aria-label": title },
    el(
      "header",
      {},
      el("h2", {}, title),
      el("div", { class: "row tight" }, hasCsv && csv, curl.button),
      controls && el("div", { class: "row fields" }, controls),
    ),
    curl.box,
    status,
    body,
  );
}
