// Finding a vertex by part of its id or name: a combobox over the service's search.

import { ask, graphRoute } from "../api.js";
import { el, fill } from "../dom.js";
import { count } from "../words.js";
import { vertexLabel } from "./table.js";

const [MOST_MATCHES, TYPING_PAUSE_MS] = [8, 120];
let pickersMade = 0;

export function vertexPicker(graphName, label, onPick) {
  const id = `matches-${++pickersMade}`;
  const list = el("ul", { id, role: "listbox", "aria-label": "Matches" });
  const remark = el("p", { class: "note", role: "status" });
  // Keeps the focus in the input, whose blur would close the list before a click lands.
  const popup = el(
    "div",
    { class: "popup", hidden: true, onmousedown: (it) => it.preventDefault() },
    list,
    remark,
  );
  let [matches, active, chosenText] = [[], 0, ""];
  let searching, found;

  function setOpen(isOpen) {
    popup.hidden = !isOpen;
    input.ariaExpanded = String(isOpen);
    if (isOpen) return;
    searching?.abort();
    found = null;
    input.removeAttribute("aria-activedescendant");
  }

  function highlight(index) {
    active = (index + matches.length) % matches.length;
    [...list.children].forEach((option, at) => (option.ariaSelected = String(at === active)));
    input.setAttribute("aria-activedescendant", `${id}-${active}`);
  }

  function pick(match) {
    setOpen(false);
    input.value = chosenText;
    onPick(match.vertex);
  }

  async function search(text, signal) {
    await new Promise((resolve) => setTimeout(resolve, text ? TYPING_PAUSE_MS : 0));
    const parameters = { search: text, limit: MOST_MATCHES };
    try {
      const { results, total } = await ask({ route: graphRoute(graphName, "vertices"), parameters }, signal);
      const more = total - results.length;
      matches = results;
      remark.textContent = total ? (more ? `${count(more)} more. Keep typing.` : "") : "No vertex matches.";
    } catch (error) {
      if (signal.aborted) return;
      [matches, remark.textContent] = [[], error.message];
    }
    const option = (match, at) => {
      const attributes = { id: `${id}-${at}`, role: "option", onclick: () => pick(match) };
      return el("li", attributes, vertexLabel(match.vertex, match.name));
    };
    fill(list, matches.map(option));
    setOpen(true);
    if (matches.length) highlight(0);
  }

  function startSearch(text) {
    searching?.abort();
    searching = new AbortController();
    found = search(text, searching.signal);
  }

  async function onkeydown(event) {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") setOpen(false);
    if (move) {
      event.preventDefault();
      if (!found) startSearch(input.value === chosenText ? "" : input.value);
      else if (matches.length) highlight(active + move);
    }
    if (event.key === "Enter" && found && !event.isComposing) {
      // A quick typist presses Enter before the matches of the last letter are in.
      const awaited = found;
      await awaited;
      if (found === awaited && matches.length) pick(matches[active]);
    }
  }

  const input = el("input", {
    role: "combobox",
    "aria-autocomplete": "list",
    "aria-controls": id,
    "aria-expanded": "false",
    autocomplete: "off",
    spellcheck: "false",
    placeholder: "Type part of an id or name",
    oninput: () => startSearch(input.value),
    onfocus: () => input.select(),
    onclick: () => found || startSearch(""),
    onblur: () => {
      setOpen(false);
      input.value = chosenText;
    },
    onkeydown,
  });
  const node = el(
    "div",
    { class: "picker" },
    el("label", { class: "field" }, el("span", {}, label), input),
    popup,
  );
  const show = (text) => {
    if (!found) input.value = text;
    chosenText = text;
  };
  return { node, show };
}
