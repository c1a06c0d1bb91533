// The list of problems, the gauges, and the table of nodes.

import { brief, byId, duration, element, nodeLink, patch, pathText, pill, whole } from "./dom.js";

const MAX_INDENT = 12;
const LONG_CALL_MILLIS = 10000;
const GAUGE_LABELS = new Map([
  ["backlog", "Stored backlog"], ["oldestMillis", "Oldest message"], ["stuckKeys", "Stuck keys"],
  ["deadLetters", "Stored dead letters"], ["shardsHeld", "Shards held"], ["shards", "Shards in all"],
]);
const TONES = {
  running: "good", awaiting: "calm", rate_limited: "calm", waiting: "warn", starting: "warn", stopping: "warn",
  paused: "warn", full: "warn", restarting: "bad", stuck: "bad", given_up: "bad", ended: "bad",
};

export const COLUMNS = {
  name: "Name", state: "State", callMillis: "In call", lane: "Lane", backlog: "Backlog", stashed: "Stashed",
  rate: "Per second", handled: "Handled", failed: "Failed", deadLettered: "Dead letters", restarts: "Restarts",
};

const wordFor = (code) => code === "rate_limited" ? "rate-limited" : code.replace("_", " ");
export const statePill = (code) => pill(wordFor(code), TONES[code]);
export const shortException = (text) => text.replace(/^(\w+\.)+/, "");
const count = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Returns what a node is doing. A problem that says more than its state does takes the state's place. */
export const conditionOf = (row) => row.problems.find((problem) => problem !== "full") ?? row.state;

/** Returns the parts of a sentence on why a node is listed. */
export function explain(row) {
  const why = {
    given_up: () => [row.lastFailure ? `after ${shortException(row.lastFailure)}` : "after a failure"],
    stuck: () => [
      row.callMillis === null ? count(row.gauges.stuckKeys, "stuck key") : `in one call for ${duration(row.callMillis)}`,
      ...row.waitingOn ? [", waiting on ", nodeLink(row.waitingOn)] : [],
    ],
    restarting: () => [row.lastFailure ? `after ${shortException(row.lastFailure)}` : "with its group"],
    full: () => [`backlog ${whole(row.backlog)} of ${whole(row.capacity)}`],
    paused: () => row.waitingOn ? ["on ", nodeLink(row.waitingOn)] : ["until a receiver has room"],
  };
  return row.problems.flatMap((problem, i) => [i > 0 && "; ", ...why[problem]()]);
}

export function showProblems({ nodes, matching, counts, rows }) {
  patch(byId("problem-counts"), ...Object.entries(counts).filter(([, number]) => number > 0).map(([kind, number]) =>
    element("button", { type: "button", class: `pill ${TONES[kind]}`, "data-key": kind, "data-filter": wordFor(kind) },
      `${whole(number)} ${wordFor(kind)}`)));
  const left = matching - rows.length;
  const hidden = nodes - matching;
  const list = byId("problems");
  patch(list,
    ...rows.map((row) => element("li", { "data-key": `${row.state === "ended"} ${row.path}` },
      statePill(row.problems[0]), nodeLink(row.path), element("span", "why", ...explain(row)))),
    nodes === 0 && element("li", "good", "Nothing is stuck, paused, restarting, full or given up."),
    left > 0 && element("li", "faint", `And ${whole(left)} more. Choose a kind above, or filter by path, to see others.`),
    hidden > 0 && element("li", "faint", `The filter hides ${count(hidden, "problem")}.`));
  // The list never shrinks, or problems that come and go would move the page under the pointer.
  list.style.minHeight = `${list.offsetHeight}px`;
  list.parentElement.className = nodes === 0 ? "" : counts.given_up + counts.stuck + counts.restarting > 0 ? "alarm" : "caution";
}

/** Returns a node's gauges as pairs of a label and a value. */
export const gaugesOf = (row) => Object.entries(row.gauges).map(([name, value]) =>
  [GAUGE_LABELS.get(name) ?? name, name.endsWith("Millis") ? duration(value) : whole(value)]);

export function showGauges(rows) {
  byId("gauges").parentElement.hidden = rows.length === 0;
  patch(byId("gauges"), ...rows.map((row) => element("li", { "data-key": row.path }, nodeLink(row.path),
    element("dl", "", ...gaugesOf(row).map(([label, value]) =>
      element("div", "", element("dt", "", label), element("dd", "", value)))))));
}

const cell = (column, className, ...children) =>
  element("td", { class: `${column} ${className}`, "data-label": COLUMNS[column] }, ...children);

function nameCell(row, sorted) {
  const name = row.depth === 0 ? row.name : sorted ? row.path : row.parentShown ? row.name : `…/${row.name}`;
  const node = cell("name", row.kind === "actor" ? "" : "group",
    nodeLink(row.path, pathText(name)), row.kind !== "actor" && element("small", "", row.kind));
  node.style.setProperty("--depth", sorted ? 0 : Math.min(row.depth, MAX_INDENT));
  return node;
}

function stateCell(row, sorted) {
  const notes = [
    row.waitingOn && ["on ", nodeLink(row.waitingOn)],
    row.kind === "pool" && [`${whole(row.busyWorkers)} of ${whole(row.children)} busy`],
    row.kind === "keyed" && [count(row.activeKeys, "active key")],
    !sorted && row.childrenShown < row.children && [`${whole(row.childrenShown)} of ${whole(row.children)} shown`],
  ].filter(Boolean).flatMap((note, i) => [i > 0 && ", ", ...note]);
  return cell("state", "", statePill(conditionOf(row)), notes.length > 0 && element("small", "", ...notes));
}

function backlogCell({ backlog, capacity }) {
  if (capacity === 0) return cell("backlog", "", backlog > 0 && whole(backlog));
  const share = backlog / capacity;
  const bar = element("span", `bar ${share >= 1 ? "bad" : share >= 0.75 ? "warn" : ""}`);
  bar.style.setProperty("--fill", `${Math.min(100, Math.ceil(share * 100))}%`);
  return cell("backlog", backlog > 0 ? "" : "zero", bar,
    element("small", "", `${whole(backlog)} / ${capacity < 1e5 ? whole(capacity) : brief(capacity)}`));
}

function countCell(row, column, tone = "", format = whole) {
  const number = row[column];
  const blank = number === null || (number === 0 && (row.kind !== "actor" || column === "stashed"));
  return cell(column, `number ${number > 0 ? tone : "zero"}`, !blank && format(number));
}

export function showTree({ rows, nodes, matching }, { sort, node }) {
  patch(byId("tree"),
    ...rows.map((row) => element("tr", { "data-key": row.path, "aria-current": row.path === node && "true" },
      nameCell(row, Boolean(sort)),
      stateCell(row, Boolean(sort)),
      cell("callMillis", `number ${row.problems.includes("stuck") ? "bad" : row.callMillis >= LONG_CALL_MILLIS ? "warn" : ""}`,
        row.callMillis !== null && duration(row.callMillis)),
      cell("lane", "faint", row.lane),
      backlogCell(row),
      countCell(row, "stashed"),
      countCell(row, "rate", "", brief),
      countCell(row, "handled"),
      countCell(row, "failed", "bad"),
      countCell(row, "deadLettered", "bad"),
      countCell(row, "restarts", "warn"))),
    rows.length === 0 && element("tr", "", element("td", { class: "faint", colspan: 11 }, "No living node matches the filter.")));
  const notes = [];
  if (matching < nodes) notes.push(`${whole(matching)} of ${whole(nodes)} match`);
  if (rows.length < matching) {
    notes.push(sort
      ? `the first ${whole(rows.length)} of ${whole(matching)}`
      : `${whole(rows.length)} of ${whole(matching)} shown, with the busiest and those in most trouble; sort or filter to find others`);
  }
  patch(byId("tree-note"), notes.join("; "));
}

export function showColumns({ sort, order }) {
  patch(byId("columns"), ...Object.entries(COLUMNS).map(([column, label]) =>
    element("th", { class: column, scope: "col", "aria-sort": column === sort && (order === "asc" ? "ascending" : "descending") },
      element("button", { type: "button", "data-sort": column }, label))));
  byId("unsort").hidden = !sort;
}
