// Labelled controls.

import { change, watch } from "../address.js";
import { el } from "../dom.js";

export const field = (label, control) => el("label", { class: "field" }, el("span", {}, label), control);

/** `options` holds pairs of a value and its label. */
export function dropdown(options, attributes) {
  return el(
    "select",
    attributes,
    options.map(([value, label]) => el("option", { value }, label)),
  );
}

/** A choice that lives in the address under `name`. The first option is the default. */
export function choiceSetting(signal, name, label, labels) {
  const options = Object.entries(labels);
  const [[usual]] = options;
  const onchange = () => change({ [name]: select.value === usual ? null : select.value });
  const select = dropdown(options, { onchange, "aria-label": label });
  watch(signal, ({ settings }) => (select.value = settings[name] ?? usual));
  return field(label, select);
}

/** Text that lives in the address under `name`. The service judges whether it is valid. */
export function textSetting(signal, name, label, attributes) {
  // The `T` of an ISO date suits an address, and a blank suits a reader.
  const readable = (text) => text.replace(/(?<=^\d{4}-\d\d-\d\d)T/, " ");
  const onchange = () => change({ [name]: input.value.trim().replace(/(?<=^\d{4}-\d\d-\d\d) +/, "T") });
  const usual = { autocomplete: "off", spellcheck: "false", "data-parameter": name, "data-label": label };
  const input = el("input", { ...usual, ...attributes, onchange });
  input.placeholder = readable(input.placeholder);
  let shown;
  watch(signal, ({ settings }) => {
    if (settings[name] !== shown) input.value = readable(settings[name] ?? "");
    // Another field may have mended it. If not, the next answer marks it again.
    input.ariaInvalid = null;
    shown = settings[name];
  });
  return field(label, input);
}

/** Mark the field that an error is about. In its words, fields get their labels for the service's names. */
export function inTermsOfFields(error) {
  const inputOf = (parameter) => document.querySelector(`input[data-parameter="${CSS.escape(parameter)}"]`);
  const faulty = error.parameter && inputOf(error.parameter);
  if (!faulty) return error;
  faulty.ariaInvalid = "true";
  faulty.closest("details")?.setAttribute("open", "");
  const labelled = (marked, parameter) =>
    inputOf(parameter) ? `“${inputOf(parameter).dataset.label}”` : marked;
  return Object.assign(error, { detail: error.detail.replace(/`(\w+)`/g, labelled) });
}

/** Labelled figures, from an object of them. */
export const figures = (values) =>
  el(
    "dl",
    { class: "figures" },
    Object.entries(values).map(([label, value]) => el("div", {}, el("dt", {}, label), el("dd", {}, value))),
  );
