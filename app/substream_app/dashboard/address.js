// The address holds all that a view shows: `#/graphs/ferries/vertex?id=Birch+Bay&metric=hops`.
// Controls only change the address, and views only watch it.

const watchers = new Set();

/** A query string without the empty values. A list repeats its name. Colons stay, so that times remain readable. */
export function queryOf(values) {
  const given = Object.entries(values)
    .flatMap(([name, value]) => [value].flat().map((each) => [name, each]))
    .filter(([, value]) => (value ?? "") !== "");
  const text = new URLSearchParams(given).toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
  return text && `?${text}`;
}

export function address() {
  const [, path, query] = location.hash.match(/^#?([^?]*)(.*)$/);
  const given = new URLSearchParams(query);
  const lists = given.has("block") && { block: given.getAll("block") };
  return { path: path.split("/").filter(Boolean), settings: { ...Object.fromEntries(given), ...lists } };
}

export const link = (path, settings = {}) => `#/${path.join("/")}${queryOf(settings)}`;

/** This view with some settings changed. */
export function linkWith(changes) {
  const { path, settings } = address();
  return link(path, { ...settings, ...changes });
}

export function go(path, settings) {
  location.hash = link(path, settings);
}

/** Ask another question, to which the page and the connection or chain chosen for the last one do not apply. */
export function change(changes) {
  location.hash = linkWith({ page: null, leave: null, arrive: null, chain: null, ...changes });
}

/** Call `watcher` with the address now and after each change, until `signal` aborts. */
export function watch(signal, watcher) {
  if (signal.aborted) return;
  watchers.add(watcher);
  signal.addEventListener("abort", () => watchers.delete(watcher));
  watcher(address());
}

/** Call `start` whenever `keyOf` the address changes, with a signal that aborts at the next change. */
export function follow(signal, keyOf, start) {
  let key, running;
  signal.addEventListener("abort", () => running?.abort());
  watch(signal, (now) => {
    if (running && key === keyOf(now)) return;
    running?.abort("superseded");
    [key, running] = [keyOf(now), new AbortController()];
    start(now, running.signal);
  });
}

/** Keep `parent` filled with what `build` makes of the address. */
export function mount(parent, signal, keyOf, build) {
  follow(signal, keyOf, (now, lifetime) => parent.replaceChildren(build(now, lifetime)));
  return parent;
}

addEventListener("hashchange", () => {
  // Outer views were registered first, so they end their inner ones before those see a foreign address.
  for (const watcher of [...watchers]) if (watchers.has(watcher)) watcher(address());
});
