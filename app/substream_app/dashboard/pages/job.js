// Watching a job, and going on to its graph once it is done.

import { go, link } from "../address.js";
import { ask, finish } from "../api.js";
import { el, fill, note } from "../dom.js";
import { action, problemBox } from "../parts/problem.js";
import { jobReporter } from "../parts/progress.js";
import { curlBox } from "../parts/takeaway.js";
import { draft, dropDraft } from "../upload/draft.js";

const VERBS = { upload: "Building", ranking: "Ranking" };

export const jobTitle = ({ kind, graph }) => `${VERBS[kind] ?? "Changing"} ${graph}`;

export function jobPage(id, signal) {
  const [title, status, curl] = [el("h1", {}, "Job"), el("div", { class: "stack" }), curlBox()];
  const request = { route: `jobs/${encodeURIComponent(id)}` };
  const hint = note("The work goes on if you leave this page.");
  const isOfDraft = () => draft?.job === id;

  async function watchJob() {
    const job = await ask(request, signal);
    title.textContent = jobTitle(job);
    await finish(job, signal, jobReporter(status));
    if (isOfDraft()) dropDraft();
    // In place of this page, which would otherwise send Back forward again.
    location.replace(link(["graphs", job.graph]));
  }

  curl.show(request);
  watchJob().catch((error) => {
    if (signal.aborted) return;
    const onward = isOfDraft()
      ? action("Change how the file is read", () => go(["upload"]))
      : action("Show the graphs", () => go([]));
    hint.remove();
    fill(status, problemBox(error, onward));
  });
  return el(
    "section",
    { class: "card narrow" },
    el("header", {}, title, curl.button),
    curl.box,
    status,
    hint,
  );
}
