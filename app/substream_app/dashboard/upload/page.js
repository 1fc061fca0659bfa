// From a file to a graph: see how it will be read, correct that, and send it.

import { go } from "../address.js";
import { graphRoute, sendFile, withParameters } from "../api.js";
import { el, fill, note } from "../dom.js";
import { askForKey } from "../key.js";
import { field } from "../parts/fields.js";
import { action, problemBox } from "../parts/problem.js";
import { progressBar } from "../parts/progress.js";
import { curlBox } from "../parts/takeaway.js";
import { bytes } from "../words.js";
import { draft, drafts, dropZone, fileButton } from "./draft.js";
import { isFeed, optionControls } from "./options.js";
import { askPreview, edgesTable, remarks, rowsTable } from "./preview.js";
import { remediesOf, remedyButtons } from "./remedies.js";

const USUAL_WALK = 400;

const requestOf = ({ name, options, file }) => ({
  method: "PUT",
  route: graphRoute(name),
  parameters: options,
  body: file,
});

const otherKey = (error, retry) =>
  error.code === "forbidden" && action("Use another key", async () => (await askForKey()) && retry());

function buildForm(upload, lifetime, onRename) {
  const status = el("div");
  const name = el("input", {
    required: true,
    class: "name",
    value: upload.name,
    pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]{0,99}",
    title: "Letters, digits, dots, dashes and underscores, beginning with a letter or a digit",
    oninput: () => {
      upload.name = name.value;
      fill(status);
      onRename();
    },
  });
  const button = el("button", { class: "primary" }, "Build the graph");

  async function build(more) {
    const stopper = new AbortController();
    const signal = AbortSignal.any([lifetime, stopper.signal]);
    const bar = progressBar(() => stopper.abort());
    const report = (share) => bar.show("Sending the file", share);
    button.disabled = name.readOnly = true;
    report(0);
    fill(status, bar.node);
    try {
      upload.job = (await sendFile(withParameters(requestOf(upload), more), signal, report)).id;
      go(["jobs", upload.job]);
    } catch (error) {
      const replace = error.code === "graph_exists" && action("Replace it", () => build({ replace: true }));
      fill(
        status,
        !signal.aborted &&
          problemBox(
            error,
            replace,
            otherKey(error, () => build(more)),
          ),
      );
      button.disabled = name.readOnly = false;
    }
  }

  const onsubmit = (event) => {
    event.preventDefault();
    build();
  };
  return el(
    "form",
    { class: "card", onsubmit },
    el("div", { class: "row fields" }, field("Name", name), button),
    status,
  );
}

function draftPage(upload, lifetime) {
  const [about, curl, controls] = [note(bytes(upload.file.size)), curlBox(), optionControls(setOptions)];
  const [messages, rows, edges] = [el("div", { class: "stack" }), el("div", { class: "answer" }), el("div")];
  const showCommand = () => curl.show(withParameters(requestOf(upload), { wait: 60 }));
  let asking, sample;

  function setOptions(changes, roles) {
    Object.assign(upload.options, changes);
    if (roles) sample = { ...sample, roles };
    refresh();
  }

  async function refresh() {
    asking?.abort();
    asking = new AbortController();
    const signal = AbortSignal.any([lifetime, asking.signal]);
    showCommand();
    controls.show(upload.options, sample?.read_as);
    rows.ariaBusy = "true";
    try {
      sample = await askPreview(upload.file, upload.options, signal);
      // Once: a field that the user has emptied stays so.
      if (isFeed(sample.read_as) && !("walk" in upload.options)) return setOptions({ walk: USUAL_WALK });
      const { format, compression, encoding } = sample.read_as;
      about.textContent = [bytes(upload.file.size), compression, format, encoding]
        .filter(Boolean)
        .join(" · ");
      controls.show(upload.options, sample.read_as);
      fill(messages, remarks(sample, setOptions));
      fill(edges, edgesTable(sample));
    } catch (error) {
      if (signal.aborted) return;
      // The rows stay, since the next choice of a role may be the one that mends the error.
      sample ??= error.rows && { rows: error.rows };
      if (!sample && error.status === 422) controls.further.open = true;
      const remedies = remedyButtons(remediesOf(error), setOptions);
      fill(messages, problemBox(error, remedies, otherKey(error, refresh)));
      fill(edges);
    }
    const scrolled = rows.firstChild?.scrollLeft ?? 0;
    fill(rows, sample && rowsTable(sample, setOptions));
    rows.firstChild?.scrollTo(scrolled, 0);
    rows.ariaBusy = "false";
  }

  refresh();
  return [
    el(
      "div",
      { class: "title" },
      el("div", {}, el("h1", {}, upload.file.name), about),
      fileButton("Choose another"),
    ),
    el(
      "section",
      { class: "card", "aria-label": "How it will be read" },
      el("header", {}, el("h2", {}, "How it will be read"), curl.button),
      curl.box,
      rows,
      messages,
      el("div", { class: "row fields" }, controls.main),
      controls.further,
      edges,
    ),
    buildForm(upload, lifetime, showCommand),
  ];
}

export function uploadPage(lifetime) {
  const page = el("div", { class: "stack narrow" });
  let showing;
  const show = () => {
    showing?.abort();
    showing = new AbortController();
    const signal = AbortSignal.any([lifetime, showing.signal]);
    fill(page, draft ? draftPage(draft, signal) : [el("h1", {}, "Upload a graph"), dropZone()]);
  };
  document.title = "Upload · Substream";
  drafts.addEventListener("change", show, { signal: lifetime });
  show();
  return page;
}
