// The service's key. It is kept for this tab only, and never appears in an address or a command.

import { el, note, showDialog } from "./dom.js";

const STORED_AS = "substream-key";
let forgetButton, asking;

export const currentKey = () => sessionStorage.getItem(STORED_AS);

export function authorization() {
  if (!currentKey()) return {};
  // A header holds bytes, and the service compares them with the key's UTF-8.
  return { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(currentKey()))}` };
}

/** Resolves to whether a key was given. Requests that are refused together share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const input = el("input", { type: "password", required: true, autocomplete: "current-password" });
    const keep = (dialog) => {
      sessionStorage.setItem(STORED_AS, input.value.trim());
      forgetButton.hidden = false;
      dialog.close("given");
    };
    const dialog = showDialog(
      "This service needs a key",
      keep,
      reason && el("p", { class: "problem", role: "alert" }, reason),
      el("label", { class: "field" }, el("span", {}, "Key"), input),
      note("Whoever runs the service has it. It is kept until you close this tab."),
      el("button", { class: "primary" }, "Continue"),
    );
    dialog.addEventListener("close", () => {
      asking = null;
      resolve(dialog.returnValue === "given");
    });
  });
  return asking;
}

export function offerToForgetKey(button) {
  forgetButton = button;
  button.hidden = !currentKey();
  button.addEventListener("click", () => {
    sessionStorage.removeItem(STORED_AS);
    location.reload();
  });
}
