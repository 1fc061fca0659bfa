// The public HTTP API. A request is `{ route, parameters, method, body }`.

import { queryOf } from "./address.js";
import { askForKey, authorization, currentKey } from "./key.js";

const UNREACHABLE = { code: "unreachable", detail: "The service does not answer. Check that it is running." };
const POLL_SECONDS = 0.5;

/** An error of the service, with the fields of its problem+json. */
export class Problem extends Error {
  constructor(fields) {
    super(fields.detail);
    Object.assign(this, fields);
  }
}

export const graphRoute = (name, part) => `graphs/${encodeURIComponent(name)}${part ? `/${part}` : ""}`;

export const withParameters = (request, more) => ({
  ...request,
  parameters: { ...request.parameters, ...more },
});

export const urlOf = ({ route, parameters = {} }) =>
  new URL(`v1/${route}${queryOf(parameters)}`, document.baseURI).href;

async function problemOf(response) {
  const fields = await response.json().catch(() => null);
  const detail = `The service answered with status ${response.status}. Try again in a moment.`;
  return new Problem(fields?.detail ? fields : { code: "unexpected_answer", detail });
}

/** Repeat `attempt` until the key is accepted, or the user declines to give one. */
async function withKey(attempt) {
  for (;;) {
    const key = currentKey();
    const response = await attempt();
    if (response.ok) return response;
    const mayRetry =
      response.status === 401 &&
      (key !== currentKey() || (await askForKey(key && "That key was not accepted.")));
    if (!mayRetry) throw await problemOf(response);
  }
}

export function send(request, signal) {
  const { method, body } = request;
  return withKey(() =>
    fetch(urlOf(request), { method, body, signal, headers: authorization() }).catch((error) => {
      throw signal?.aborted ? error : new Problem(UNREACHABLE);
    }),
  );
}

export const ask = async (request, signal) => (await send(request, signal)).json();

/** Times come as strings, because a double cannot hold nanoseconds. */
export const askExactly = (request, signal) => ask(withParameters(request, { numbers: "string" }), signal);

/** Like `ask`, through XMLHttpRequest, since `fetch` does not tell how much of a body has been sent. */
export async function sendFile(request, signal, onProgress) {
  const attempt = () =>
    new Promise((resolve, reject) => {
      const transfer = new XMLHttpRequest();
      transfer.open(request.method, urlOf(request));
      for (const header of Object.entries(authorization())) transfer.setRequestHeader(...header);
      transfer.upload.onprogress = (event) => onProgress(event.loaded / (event.total || 1));
      transfer.onload = () => resolve(new Response(transfer.responseText, { status: transfer.status }));
      transfer.onerror = () => reject(new Problem(UNREACHABLE));
      transfer.onabort = () => reject(signal.reason);
      signal.addEventListener("abort", () => transfer.abort());
      transfer.send(request.body);
    });
  return (await withKey(attempt)).json();
}

export const isOpen = (job) => job.status === "queued" || job.status === "running";

export const cancelJob = (job) => ask({ method: "POST", route: `jobs/${job.id}/cancel` });

/** Report a job until it ends, and throw its error if it has one. */
export async function finish(job, signal, onJob) {
  while (isOpen(job)) {
    onJob(job);
    job = await ask({ route: `jobs/${job.id}`, parameters: { wait: POLL_SECONDS } }, signal);
  }
  if (job.status === "cancelled") throw new Problem({ code: "cancelled", detail: "It was cancelled." });
  if (job.error) throw new Problem(job.error);
  return job;
}

/** The response to a request that the service may first turn into a job. */
export async function sendPatiently(request, signal, onJob) {
  for (;;) {
    const response = await send(request, signal);
    if (response.status !== 202) return response;
    await finish(await response.json(), signal, onJob);
  }
}
