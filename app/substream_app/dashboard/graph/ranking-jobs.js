// Asking for rankings, which the service may turn into jobs.

import { ask, cancelJob, finish, isOpen, send, sendPatiently, withParameters } from "../api.js";

/** A job that this card began is cancelled once the question changes, or the next would wait behind it. */
async function askRanking(graph, request, signal, onJob) {
  const earlier = await ask({ route: "jobs", parameters: { graph: graph.name } }, signal);
  // Not to be aborted, since only its answer tells which job it began.
  const response = await send(withParameters(request, { wait: 0 }));
  if (response.status !== 202) return response.json();
  const job = await response.json();
  try {
    await finish(job, signal, onJob);
  } finally {
    const isOurs = !earlier.results.some((other) => other.id === job.id && isOpen(other));
    // A key for queries may not cancel, and the job then just runs on.
    if (isOurs && signal.reason === "superseded") await cancelJob(job).catch(() => {});
  }
  return (await sendPatiently(request, signal, onJob)).json();
}

/** Asks one at a time, so that a question never joins a job that the last one is about to cancel. */
export function rankingAsker(graph) {
  let latest = Promise.resolve();
  return (request, { signal, onJob }) => {
    const exactly = withParameters(request, { numbers: "string" });
    latest = latest.catch(() => {}).then(() => askRanking(graph, exactly, signal, onJob));
    return latest;
  };
}
