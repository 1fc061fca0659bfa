// The file that is about to be uploaded. It outlives its page, so that a failed build can be corrected.

import { address, go } from "../address.js";
import { el, note } from "../dom.js";

/** `{ file, name, options, job }`, or null. The options are the upload's parameters. */
export let draft = null;

/** Fires `change` when another file is chosen. */
export const drafts = new EventTarget();

export function dropDraft() {
  draft = null;
}

function nameFor(file) {
  const stem = file.name.replace(/(\.(csv|tsv|txt|jsonl?|parquet|arrow|xlsx|gexf|zip|tar|gz|bz2|xz|zst))+$/i, "");
  const plain = stem
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w.-]+/g, "-");
  return plain.replace(/^[._-]+|-+$/g, "").slice(0, 100) || "graph";
}

function choose(file) {
  if (!file) return;
  draft = { file, name: nameFor(file), options: {} };
  if (address().path[0] === "upload") drafts.dispatchEvent(new Event("change"));
  else go(["upload"]);
}

export function fileButton(label) {
  const input = el("input", { type: "file", hidden: true, onchange: () => choose(input.files[0]) });
  return [el("button", { type: "button", onclick: () => input.click() }, label), input];
}

export const dropZone = () =>
  el(
    "div",
    { class: "drop-zone welcome" },
    el("h2", {}, "Drop a file of edges here"),
    note("Each row needs a source, a target and a time. CSV, JSON, Parquet, Excel, GEXF or GTFS, packed or not."),
    fileButton("Choose a file"),
  );

/** A file may be dropped anywhere on any page. */
export function acceptDrops() {
  const highlight = (isOver) => document.body.classList.toggle("dropping", isOver);
  const onFiles = (type, handle) =>
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      handle(event);
    });
  onFiles("dragover", () => highlight(true));
  onFiles("dragleave", (event) => event.relatedTarget || highlight(false));
  onFiles("drop", (event) => {
    highlight(false);
    choose(event.dataTransfer.files[0]);
  });
}
