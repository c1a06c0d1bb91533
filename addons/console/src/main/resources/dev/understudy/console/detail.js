// The panel that shows one node.

import { brief, byId, duration, element, nodeLink, patch, pathText, whole } from "./dom.js";
import { showFailures, showLetters, showStalls, stackText } from "./events.js";
import { conditionOf, explain, gaugesOf, statePill } from "./nodes.js";

const PARTS = ["state", "facts", "stacks", "failures", "stalls", "letters"];
const part = (name) => byId(`node-${name}`);

/** Opens the panel for a path, with nothing of the last one left in it, or closes it. */
export function openPanel(path) {
  PARTS.forEach((name) => part(name).replaceChildren());
  patch(part("path"), path && pathText(path));
  byId("node").hidden = !path;
  byId("node").scrollTop = 0;
}

function facts(node) {
  const isActor = node.kind === "actor";
  const counted = (number) => (isActor || number > 0) && whole(number);
  return Object.entries({
    Kind: node.kind,
    Parent: node.parent && nodeLink(node.parent),
    Policy: node.policy ?? (isActor && "None: its parent is no supervisor, so a failure ends it"),
    Lane: node.lane,
    "Waiting on": node.waitingOn && nodeLink(node.waitingOn),
    "In this call": node.callMillis !== null && duration(node.callMillis),
    Backlog: node.capacity > 0 ? `${whole(node.backlog)} of ${whole(node.capacity)}` : counted(node.backlog),
    Stashed: counted(node.stashed),
    "Active keys": node.kind === "keyed" && whole(node.activeKeys),
    "Busy workers": node.kind === "pool" && whole(node.busyWorkers),
    Children: node.kind !== "keyed" && node.children > 0 && whole(node.children),
    Handled: counted(node.handled) && `${whole(node.handled)}${node.rate > 0 ? ` (${brief(node.rate)} a second)` : ""}`,
    Failed: counted(node.failed),
    "Dead letters": counted(node.deadLettered),
    Restarts: counted(node.restarts),
    ...Object.fromEntries(gaugesOf(node)),
  }).filter(([, value]) => value).map(([label, value]) =>
    element("div", { "data-key": label }, element("dt", "", label), element("dd", "", value)));
}

const titledStack = (title, text) =>
  text && element("div", { "data-key": title }, element("h3", "", title), stackText(text));

export function showNode(path, { node, failures, stalls, deadLetters }) {
  if (node) patch(part("state"), statePill(conditionOf(node)), element("span", "why", ...explain(node)));
  else patch(part("state"), "There is no such node now. It may have ended.");
  patch(part("facts"), ...node ? facts(node) : []);
  patch(part("stacks"),
    titledStack("Stack of the current call", node?.stack),
    titledStack("Last failure", node?.lastFailureStack));
  showFailures(part("failures"), failures, path);
  showStalls(part("stalls"), stalls, path);
  showLetters(part("letters"), deadLetters.recent);
}
