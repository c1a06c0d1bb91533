// The lists of failures, stalls and dead letters.

import { clock, duration, element, nodeLink, patch, pathText, pill, whole } from "./dom.js";
import { shortException } from "./nodes.js";

const none = () => element("p", "faint", "None");

/** Makes a block of text that the keyboard can scroll. */
export const stackText = (text) => element("pre", { tabindex: "0", dir: "ltr" }, text);

/** Leaves a list as it is while one of its entries is open, so that a stack can be read. */
function showEvents(list, events, ownPath, describe) {
  if (list.querySelector("details[open]")) return;
  patch(list, ...events.map((event) => {
    const { label, headline, note } = describe(event);
    return element("details", { "data-key": `${event.id} ${event.time}` },
      element("summary", "", element("span", "faint", clock(event.time)), pill(label, "warn"),
        event.path !== ownPath && pathText(event.path), element("bdi", "", headline)),
      element("p", "faint", event.path.startsWith("/") && nodeLink(event.path), ` ${note} This list holds still while an entry is open.`),
      event.stack && stackText(event.stack));
  }), events.length === 0 && none());
}

export function showFailures(list, failures, ownPath) {
  showEvents(list, failures, ownPath, (failure) => ({
    label: failure.decision,
    headline: shortException(failure.exception),
    note: failure.messageType ? `failed while handling a ${failure.messageType}.` : "failed, but not on a message.",
  }));
}

export function showStalls(list, stalls, ownPath) {
  showEvents(list, stalls, ownPath, (stall) => ({
    label: stall.kind,
    headline: `${duration(stall.millis)}${stall.messageType ? ` in ${stall.messageType}` : ""}`,
    note: stall.remedy,
  }));
}

export function showLetters(list, recent) {
  patch(list, ...recent.map(({ path, reason, count }) => element("div", { class: "letter", "data-key": `${reason} ${path}` },
    nodeLink(path), element("span", "faint", reason), element("span", "", whole(count)))),
  recent.length === 0 && none());
}
