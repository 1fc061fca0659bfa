// Shows the page that the address names.

import { go, mount } from "./address.js";
import { el } from "./dom.js";
import { graphPage } from "./graph/page.js";
import { offerToForgetKey } from "./key.js";
import { homePage } from "./pages/home.js";
import { jobPage } from "./pages/job.js";
import { acceptDrops } from "./upload/draft.js";
import { uploadPage } from "./upload/page.js";

const main = document.querySelector("main");
let isFirstPage = true;

function pageAt([section, name], signal) {
  if (!section) return homePage(signal);
  if (section === "upload") return uploadPage(signal);
  if (section === "graphs" && name) return graphPage(name, signal);
  if (section === "jobs" && name) return jobPage(name, signal);
  return el(
    "div",
    { class: "card narrow" },
    el("h1", {}, "There is no such page"),
    el("button", { onclick: () => go([]) }, "Show the graphs"),
  );
}

main.tabIndex = -1;
mount(
  main,
  new AbortController().signal,
  ({ path }) => path.slice(0, 2).join("/"),
  ({ path }, signal) => {
    document.title = "Substream";
    if (!isFirstPage) main.focus({ preventScroll: true });
    isFirstPage = false;
    scrollTo(0, 0);
    return pageAt(path, signal);
  },
);
acceptDrops();
offerToForgetKey(document.querySelector("#forget-key"));
