// How far some work has come, with a way to stop it.

import { cancelJob } from "../api.js";
import { el, fill } from "../dom.js";
import { capitalized, roughly } from "../words.js";
import { problemBox } from "./problem.js";

export function progressBar(onCancel) {
  const [phase, amount] = [el("span", { role: "status" }), el("span", { class: "note" })];
  const bar = el("progress", { max: 1, "aria-label": "Progress" });
  const cancel = el("button", { type: "button", onclick: onCancel }, "Cancel");
  const node = el(
    "div",
    { class: "progress" },
    el("div", { class: "row spread" }, phase, amount),
    bar,
    cancel,
  );
  const show = (text, share, secondsLeft) => {
    if (phase.textContent !== text) phase.textContent = text;
    const left = secondsLeft >= 1 ? `, about ${roughly(secondsLeft)} left` : "";
    amount.textContent = share ? `${Math.floor(share * 100)}%${left}` : "";
    if (share) bar.value = share;
    else bar.removeAttribute("value");
  };
  return { node, show };
}

/** A function that shows a job's latest state in `parent`. */
export function jobReporter(parent) {
  let latest;
  const refusal = el("div");
  const bar = progressBar(() => cancelJob(latest).catch((error) => fill(refusal, problemBox(error))));
  return (job) => {
    latest = job;
    if (!parent.contains(bar.node)) fill(parent, bar.node, refusal);
    const phase =
      job.status === "queued" ? "Waiting for a worker" : capitalized(job.phase.replaceAll("_", " "));
    bar.show(phase, job.progress, job.remaining_seconds);
  };
}
