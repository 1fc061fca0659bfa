// The blocked vertices, which the address holds as `block=a&block=b`.

import { address, change, mount } from "../address.js";
import { el, note } from "../dom.js";

export const blocksOf = (settings) => settings.block ?? [];

export function toggleBlock(vertex, changes) {
  const blocks = blocksOf(address().settings);
  const others = blocks.filter((other) => other !== vertex);
  change({ ...changes, block: others.length < blocks.length ? others : [...blocks, vertex] });
}

export function blockButton(settings, vertex, changes) {
  const verb = blocksOf(settings).includes(vertex) ? "Unblock" : "Block";
  const about = { type: "button", class: "quiet block", "aria-label": `${verb} ${vertex}` };
  return el(
    "button",
    { ...about, "data-focus": `block ${vertex}`, onclick: () => toggleBlock(vertex, changes) },
    verb,
  );
}

export function blockBar(lifetime) {
  const chip = (vertex) => {
    const about = { type: "button", class: "chip", title: "Unblock", "aria-label": `Unblock ${vertex}` };
    return el("button", { ...about, onclick: () => toggleBlock(vertex) }, el("bdi", {}, vertex), " ×");
  };
  const build = ({ settings: { block } }) =>
    block
      ? el(
          "section",
          { class: "row", "aria-label": "Blocked" },
          el("strong", {}, "Blocked"),
          block.map(chip),
          note("Walks can reach a blocked vertex, but not leave it."),
        )
      : "";
  return mount(el("div"), lifetime, ({ settings }) => JSON.stringify(settings.block), build);
}
