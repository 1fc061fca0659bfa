// A view's data to take away: as a CSV file, or as the command that asks for it.

import { sendPatiently, urlOf, withParameters } from "../api.js";
import { el } from "../dom.js";
import { currentKey } from "../key.js";

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function curlCommand(request) {
  const words = ["curl"];
  if (currentKey()) words.push('-H "Authorization: Bearer $SUBSTREAM_API_KEY"');
  // curl takes brackets and braces in a file's name for a pattern, unless -g is given.
  if (request.body) words.push(/[[\]{}]/.test(request.body.name) ? "-g -T" : "-T", quoted(request.body.name));
  return [...words, quoted(urlOf(request))].join(" ");
}

/** A button, and the box with the command that it opens. */
export function curlBox() {
  const code = el("code");
  const copy = async () => {
    getSelection().selectAllChildren(code);
    // There is no clipboard over plain HTTP, and the selection then has to do.
    const copied = await navigator.clipboard?.writeText(code.textContent).then(
      () => true,
      () => false,
    );
    copyButton.textContent = copied ? "Copied" : "Selected";
  };
  const copyButton = el("button", { type: "button", onclick: copy }, "Copy");
  const box = el("div", { class: "command", hidden: true }, code, copyButton);
  const toggle = () => {
    box.hidden = !box.hidden;
    button.ariaExpanded = String(!box.hidden);
  };
  const button = el(
    "button",
    { type: "button", class: "quiet", "aria-expanded": "false", onclick: toggle },
    "curl",
  );
  const show = (request) => {
    code.textContent = curlCommand(request);
    copyButton.textContent = "Copy";
  };
  return { button, box, show };
}

/** A plain link could not carry the key, so the file is fetched first. */
export async function downloadCsv(request, signal, onJob) {
  const response = await sendPatiently(withParameters(request, { format: "csv" }), signal, onJob);
  const href = URL.createObjectURL(await response.blob());
  el("a", { href, download: `${request.route.split("/").slice(1).join("-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
