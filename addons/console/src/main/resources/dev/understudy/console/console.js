// Whatever comes from the server enters the page as a text node or an attribute, never as markup.

const POLL_MILLIS = 1000;
const TIMEOUT_MILLIS = 10000;
const MAX_INDENT = 12;
const TONES = { running: "good", waiting: "warn", starting: "warn", stopping: "warn", restarting: "bad" };

const byId = (id) => document.getElementById(id);
const whole = new Intl.NumberFormat("en").format;
const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;
const clock = (time) => new Date(time).toLocaleTimeString("en-GB");

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function showTotals({ totals, tree }) {
  const tile = (label, value, tone = "") =>
    element("div", "", element("dt", "", label), element("dd", value > 0 ? tone : "", whole(value)));
  byId("totals").replaceChildren(
    tile("Actors", tree.actors),
    tile("Queued", tree.backlog),
    tile("Handled", totals.handled),
    tile("Failed", totals.failed, "bad"),
    tile("Dead letters", totals.deadLettered, "bad"),
    tile("Restarts", totals.restarts, "warn"),
    tile("Stalls", totals.stalls, "warn"));
}

/** Draws how fast one of the totals grows, over the last one to five minutes. */
function showPlot(history, total) {
  const points = history.slice(1).map((sample, i) => ({
    ago: (history.at(-1).time - sample.time) / 1000,
    rate: Math.max(0, sample[total] - history[i][total]) * 1000 / (sample.time - history[i].time),
  }));
  const plot = byId(`${total}-plot`);
  const [left, right, top, bottom] = [44, plot.clientWidth - 4, 8, plot.clientHeight - 18];
  const minutes = Math.max(1, Math.ceil(points.length / 60));
  const peak = Math.max(1, ...points.map((point) => point.rate));
  const unit = 10 ** Math.floor(Math.log10(peak));
  const ceiling = [1, 2, 3, 4, 6, 8, 10].find((step) => step * unit >= peak) * unit;
  const x = (ago) => Math.max(left, right - ago / (minutes * 60) * (right - left));
  const y = (rate) => bottom - rate / ceiling * (bottom - top);
  const line = points.map((point) => `${x(point.ago)},${y(point.rate)}`).join(" ");
  plot.replaceChildren(
    ...[0, ceiling / 2, ceiling].flatMap((rate) => [
      shape("line", { x1: left, x2: right, y1: y(rate), y2: y(rate) }),
      shape("text", { x: left - 6, y: y(rate) + 4, "text-anchor": "end" }, brief(rate)),
    ]),
    shape("text", { x: left, y: bottom + 15 }, `${minutes} min ago`),
    shape("text", { x: right, y: bottom + 15, "text-anchor": "end" }, "now"),
    shape("polygon", { points: `${x(points[0]?.ago ?? 0)},${bottom} ${line} ${right},${bottom}` }),
    shape("polyline", { points: line }));
  byId(`${total}-rate`).textContent = points.length ? `${brief(points.at(-1).rate)} a second` : "";
}

function nameCell(row, parentShown) {
  const cell = element("td", row.kind === "actor" ? "name" : "name group",
    element("code", "", parentShown ? row.name : `…/${row.name}`));
  if (row.kind !== "actor") cell.append(element("small", "", row.kind));
  cell.style.setProperty("--depth", Math.min(row.depth, MAX_INDENT));
  cell.title = row.path;
  return cell;
}

function stateCell(row) {
  const note = [
    row.waitingOn && `on ${row.waitingOn}`,
    row.kind === "pool" && `${whole(row.busyWorkers)} of ${whole(row.children)} busy`,
    row.childrenShown < row.children && `${whole(row.childrenShown)} of ${whole(row.children)} shown`,
  ].filter(Boolean).join(", ");
  const cell = element("td", "", element("span", `pill ${TONES[row.state] ?? ""}`, row.state), element("small", "", note));
  cell.title = note;
  return cell;
}

function backlogCell({ backlog, capacity }) {
  if (capacity === 0) return element("td");
  const share = backlog / capacity;
  const bar = element("span", `bar ${share >= 1 ? "bad" : share >= 0.75 ? "warn" : ""}`);
  bar.style.setProperty("--fill", `${Math.min(100, Math.ceil(share * 100))}%`);
  return element("td", "", bar, element("small", "", `${whole(backlog)} / ${capacity < 1e5 ? whole(capacity) : brief(capacity)}`));
}

function countCell(row, count, tone, title) {
  const blank = count === 0 && row.kind !== "actor";
  const cell = element("td", `number ${count > 0 ? tone : "faint"}`, blank ? "" : whole(count));
  cell.title = title ?? whole(count);
  return cell;
}

const nothing = (text) => element("tr", "", element("td", "faint", text));

function showTree({ rows, nodes, matching }) {
  const paths = new Set(rows.map((row) => row.path));
  const hasParent = ({ path, depth }) => depth <= 1 || paths.has(path.slice(0, path.lastIndexOf("/")));
  byId("tree").replaceChildren(...rows.map((row) => element("tr", "",
    nameCell(row, hasParent(row)),
    stateCell(row),
    element("td", "faint", row.lane ?? ""),
    backlogCell(row),
    countCell(row, row.handled, ""),
    countCell(row, row.failed, "bad", row.lastFailure),
    countCell(row, row.deadLettered, "bad"),
    countCell(row, row.restarts, "warn", row.lastFailure))));
  if (rows.length === 0) byId("tree").append(nothing("Nothing matches the filter."));
  const notes = [];
  if (matching < nodes) notes.push(`${whole(matching)} of ${whole(nodes)} match`);
  if (rows.length < matching) notes.push(`${whole(rows.length)} of ${whole(matching)} shown, with those in most trouble; filter to find others`);
  byId("tree-note").textContent = notes.join("; ");
}

/** Leaves a list as it is while one of its entries is open, so that a stack can be read. */
function showEvents(id, events, describe) {
  const list = byId(id);
  if (list.querySelector("details[open]")) return;
  const shown = JSON.stringify(events.map((event) => [event.time, event.path]));
  if (list.dataset.shown === shown) return;
  list.dataset.shown = shown;
  list.replaceChildren(...events.map((event) => {
    const { label, headline, note } = describe(event);
    return element("details", "",
      element("summary", "", element("span", "faint", clock(event.time)), element("span", "pill warn", label),
        element("code", "", event.path), element("span", "", headline)),
      element("p", "faint", `${note} This list holds still while an entry is open.`),
      event.stack ? element("pre", "", event.stack) : "");
  }));
  if (events.length === 0) list.append(element("p", "faint", "None"));
}

function showLetters({ byReason, recent }) {
  byId("letter-reasons").textContent =
    Object.entries(byReason).map(([reason, count]) => `${whole(count)} ${reason}`).join(", ");
  byId("letters").replaceChildren(...recent.map(({ path, reason, count }) => element("tr", "",
    element("td", "", element("code", "", path)),
    element("td", "number faint", reason),
    element("td", "number", whole(count)))));
  if (recent.length === 0) byId("letters").append(nothing("None"));
}

function show(state) {
  document.title = `${state.system} · Understudy console`;
  byId("system").textContent = state.system;
  showTotals(state);
  showPlot(state.history, "handled");
  showPlot(state.history, "restarts");
  showTree(state.tree);
  showEvents("failures", state.failures, (failure) => ({
    label: failure.decision,
    headline: failure.exception.replace(/^(\w+\.)+/, ""),
    note: failure.messageType ? `While handling a ${failure.messageType}.` : "Not while handling a message.",
  }));
  showEvents("stalls", state.stalls, (stall) => ({
    label: stall.kind,
    headline: `${whole(stall.millis)} ms${stall.messageType ? ` in ${stall.messageType}` : ""}`,
    note: stall.remedy,
  }));
  showLetters(state.deadLetters);
}

function showStatus(text, tone) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
  byId("status").className = `pill ${tone}`;
  document.querySelector("main").classList.toggle("stale", tone === "bad");
}

let paused = false;
let latest = 0;
let timer;

/** Fetches and shows the state. Only the latest call counts, and it sets up the next. */
async function refresh() {
  clearTimeout(timer);
  const mine = ++latest;
  const filter = byId("filter").value;
  const query = filter ? `?${new URLSearchParams({ filter })}` : "";
  // Built from the origin, since fetch refuses an address that holds a password.
  const page = location.origin + location.pathname;
  byId("json").href = new URL(`api/state${query}`, page);
  try {
    const response = await fetch(byId("json").href, { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    const state = await response.json();
    if (mine !== latest) return;
    show(state);
    showStatus(paused ? "paused" : "live", paused ? "" : "good");
  } catch (error) {
    if (mine !== latest) return;
    showStatus(`disconnected (${error.message})`, "bad");
  }
  if (!paused && !document.hidden) timer = setTimeout(refresh, POLL_MILLIS);
}

byId("filter").value = new URLSearchParams(location.search).get("filter") ?? "";
byId("filter").addEventListener("input", () => {
  const address = new URL(document.URL);
  address.search = byId("filter").value ? new URLSearchParams({ filter: byId("filter").value }) : "";
  history.replaceState(null, "", address);
  document.querySelectorAll("details[open]").forEach((entry) => entry.removeAttribute("open"));
  clearTimeout(timer);
  latest++;
  timer = setTimeout(refresh, 150);
});
byId("pause").addEventListener("click", () => {
  paused = !paused;
  byId("pause").textContent = paused ? "Resume" : "Pause";
  if (paused) {
    clearTimeout(timer);
    latest++;
    showStatus("paused", "");
  } else {
    refresh();
  }
});
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && !paused) refresh();
});
refresh();
