// Keeps the view in the address, polls the server, and answers clicks and keys.

import { openPanel, showNode } from "./detail.js";
import { byId, element, patch, plain, whole } from "./dom.js";
import { showFailures, showLetters, showStalls } from "./events.js";
import { COLUMNS, showColumns, showGauges, showProblems, showTree } from "./nodes.js";
import { showPlot } from "./plot.js";

const POLL_MILLIS = 1000;
const TYPING_MILLIS = 150;
const TIMEOUT_MILLIS = 10000;

/** What the user has chosen to see: the filter, the order of the table and the open node. */
let view = {};
let opener;
let paused = false;
let latest = 0;
let timer;

function query(parameters) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return text && `?${text}`;
}

/** Builds on the origin, since fetch refuses an address that holds a password. */
const addressOf = (route, parameters) => new URL(route + query(parameters), location.origin + location.pathname);

async function load(address) {
  const response = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

function showTotals({ totals, tree }) {
  const tile = (label, value, tone = "") =>
    element("div", "", element("dt", "", label), element("dd", value > 0 ? tone : "", whole(value)));
  patch(byId("totals"),
    tile("Actors", tree.actors),
    tile("Queued", tree.backlog),
    tile("Handled", totals.handled),
    tile("Failed", totals.failed, "bad"),
    tile("Dead letters", totals.deadLettered, "bad"),
    tile("Restarts", totals.restarts, "warn"),
    tile("Stalls", totals.stalls, "warn"));
}

function show(state) {
  const { nodes } = state.problems;
  document.title = `${nodes > 0 ? `(${whole(nodes)}) ` : ""}${plain(state.system)} · Understudy console`;
  patch(byId("system"), state.system);
  showProblems(state.problems);
  showTotals(state);
  showGauges(state.gauged);
  showPlot(state.history, "handled");
  showPlot(state.history, "restarts");
  showTree(state.tree, view);
  showFailures(byId("failures"), state.failures);
  showStalls(byId("stalls"), state.stalls);
  showLetters(byId("letters"), state.deadLetters.recent);
  patch(byId("letter-reasons"),
    Object.entries(state.deadLetters.byReason).map(([reason, count]) => `${whole(count)} ${reason}`).join(", "));
}

function showStatus(text, tone) {
  patch(byId("status"), text);
  byId("status").className = `pill ${tone}`;
  document.body.classList.toggle("stale", tone === "bad");
}

/** Fetches and shows the state. Only the latest call counts, and it sets up the next. */
async function refresh() {
  clearTimeout(timer);
  const mine = ++latest;
  const { filter, sort, order, node } = view;
  byId("json").href = addressOf("api/state", { filter, sort, order });
  try {
    const [state, detail] = await Promise.all([load(byId("json").href), node && load(addressOf("api/node", { path: node }))]);
    if (mine !== latest) return;
    show(state);
    if (node) showNode(node, detail);
    showStatus(paused ? "paused" : "live", paused ? "" : "good");
  } catch (error) {
    if (mine !== latest) return;
    showStatus(`disconnected (${error.message})`, "bad");
  }
  if (!paused && !document.hidden) timer = setTimeout(refresh, POLL_MILLIS);
}

const firstOrder = (column) => column === "name" || column === "lane" ? "asc" : "desc";

/** Takes the view from the address, leaving out what makes no sense, and shows it. */
function follow(delay = 0) {
  const before = view;
  const { filter = "", sort, order, node } = Object.fromEntries(new URLSearchParams(location.search));
  view = { filter, node: node?.startsWith("/") ? node : "" };
  if (Object.hasOwn(COLUMNS, sort)) Object.assign(view, { sort, order: ["asc", "desc"].includes(order) ? order : firstOrder(sort) });
  if (byId("filter").value !== filter) byId("filter").value = filter;
  if (filter !== before.filter) {
    document.querySelectorAll("main details[open]").forEach((entry) => entry.removeAttribute("open"));
  }
  showColumns(view);
  if (view.node !== before.node) {
    openPanel(view.node);
    document.body.classList.toggle("inspecting", Boolean(view.node));
    if (view.node) byId("node-path").focus({ preventScroll: true });
    else if (before.node) (opener?.isConnected ? opener : byId("nodes")).focus({ preventScroll: true });
  }
  clearTimeout(timer);
  latest++;
  timer = setTimeout(refresh, delay);
}

/** Changes the view. Opening a node is a step in the history, so that a phone's back button closes it. */
function change(changes, delay) {
  const address = new URL(document.URL);
  address.search = query({ ...view, ...changes });
  if (changes.node) history.pushState(null, "", address);
  else history.replaceState(null, "", address);
  follow(delay);
}

function onClick(event) {
  const button = event.target.closest("button");
  const row = event.target.closest("#tree tr, #problems li");
  const link = event.target.closest("a[data-path]") ?? (getSelection().isCollapsed ? row?.querySelector("a[data-path]") : null);
  if (button?.dataset.sort) {
    const { sort } = button.dataset;
    change({ sort, order: sort !== view.sort ? firstOrder(sort) : view.order === "asc" ? "desc" : "asc" });
    byId("nodes").scrollTop = 0;
  } else if (button?.dataset.filter) {
    change({ filter: view.filter === button.dataset.filter ? "" : button.dataset.filter });
  } else if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    if (!byId("node").contains(link)) opener = link;
    if (link.dataset.path !== view.node) change({ node: link.dataset.path });
  }
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const row = event.target.closest("#tree tr, #problems li");
  if (event.key === "Escape" && view.node) {
    change({ node: "" });
  } else if (event.key === "/" && event.target !== byId("filter")) {
    byId("filter").focus();
  } else if (row && (event.key === "ArrowDown" || event.key === "ArrowUp")) {
    (event.key === "ArrowDown" ? row.nextElementSibling : row.previousElementSibling)?.querySelector("a")?.focus();
  } else {
    return;
  }
  event.preventDefault();
}

function togglePause() {
  paused = !paused;
  byId("pause").textContent = paused ? "Resume" : "Pause";
  if (paused) {
    clearTimeout(timer);
    latest++;
    showStatus("paused", "");
  } else {
    refresh();
  }
}

byId("filter").addEventListener("input", () => change({ filter: byId("filter").value }, TYPING_MILLIS));
byId("pause").addEventListener("click", togglePause);
byId("node-close").addEventListener("click", () => change({ node: "" }));
byId("unsort").addEventListener("click", () => {
  byId("nodes").focus({ preventScroll: true });
  change({ sort: "", order: "" });
});
document.addEventListener("click", onClick);
document.addEventListener("keydown", onKey);
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && !paused) refresh();
});
addEventListener("popstate", () => follow());
addEventListener("resize", () => byId("problems").style.removeProperty("min-height"));
follow();
