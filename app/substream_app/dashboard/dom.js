// Elements are built only here, and strings only ever become text nodes, so no data can become markup.

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

export const el = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace the children. The keyboard's focus passes to the new element with the same `data-focus`. */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.focus;
  parent.replaceChildren(...present(children));
  if (focused) parent.querySelector(`[data-focus="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}

export const note = (...children) => el("p", { class: "note" }, children);
export const nothing = (...children) => el("p", { class: "nothing" }, children);

/** A modal form, which is gone once it closes. */
export function showDialog(title, onsubmit, ...children) {
  const submit = (event) => {
    event.preventDefault();
    onsubmit(dialog);
  };
  const dialog = el(
    "dialog",
    { "aria-label": title, onclose: () => dialog.remove() },
    el("form", { class: "stack", onsubmit: submit }, el("h2", {}, title), children),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
