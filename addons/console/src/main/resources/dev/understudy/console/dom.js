// Whatever comes from the server enters the page as a text node or an attribute, never as markup.

/** The characters that change the direction of the text after them. */
const DIRECTION = /([\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069])/;

export const byId = (id) => document.getElementById(id);
export const whole = new Intl.NumberFormat("en").format;
export const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;
export const clock = (time) => new Date(time).toLocaleTimeString("en-GB");

export function duration(millis) {
  const seconds = Math.floor(millis / 1000);
  const minutes = Math.floor(seconds / 60);
  if (seconds < 1) return `${millis} ms`;
  if (seconds < 10) return `${(Math.floor(millis / 100) / 10).toFixed(1)} s`;
  if (minutes < 1) return `${seconds} s`;
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${whole(Math.floor(minutes / 60))} h ${minutes % 60} min`;
}

const codeOf = (character) => `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;

/** Spells out the characters of direction, for places that take no elements. */
export const plain = (text) => text.split(DIRECTION).map((part, i) => i % 2 ? `[${codeOf(part)}]` : part).join("");

/** Shuts each character of direction into a box of its own, where it shows its code and turns nothing. */
const fenced = (text) => text.split(DIRECTION).filter(Boolean).map((part) => {
  if (!DIRECTION.test(part)) return part;
  const box = element("span", { class: "direction", "data-code": codeOf(part) });
  box.append(part);
  return box;
});

/** Makes an element. The second argument is its class, or its attributes. Absent children are left out. */
export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(typeof attributes === "string" ? { class: attributes } : attributes)) {
    if (value) node.setAttribute(name, name === "title" ? plain(value) : value);
  }
  node.append(...children.filter(Boolean).flatMap((child) => typeof child === "string" ? fenced(child) : child));
  return node;
}

/** Isolates each name, so that two in a script that runs from right to left do not change places. */
export const pathText = (path) =>
  element("code", { dir: "ltr" }, ...path.split("/").flatMap((name, i) => [i > 0 && "/", name && element("bdi", "", name)]));

/** Makes a link that opens a node. */
export const nodeLink = (path, content = pathText(path)) =>
  element("a", { href: `?${new URLSearchParams({ node: path })}`, "data-path": path, title: path }, content);

export const pill = (text, tone = "") => element("span", `pill ${tone}`, text);

function holdsSelection(node) {
  const selection = getSelection();
  return !selection.isCollapsed && (node.contains(selection.anchorNode) || node.contains(selection.focusNode));
}

const isInUse = (node) => node.open || node.contains(document.activeElement) || holdsSelection(node);
const keyOf = (node) => node.dataset?.key;

/**
 * Makes the children of an element equal the wanted ones, changing as little as it can, so that the
 * focus, the selection, open entries and scroll positions stay. Children with a data-key are matched by it.
 * One that is in use is never moved, and is only dimmed when it is no longer wanted.
 */
export function patch(parent, ...wanted) {
  const old = [...parent.childNodes];
  const keyed = new Map(old.filter(keyOf).map((node) => [keyOf(node), node]));
  const unkeyed = old.filter((node) => !keyOf(node));
  const children = wanted.filter(Boolean).flatMap((node) => typeof node === "string" ? fenced(node) : node).map((node) => {
    const next = typeof node === "string" ? new Text(node) : node;
    const match = keyOf(next) ? keyed.get(keyOf(next)) : unkeyed.shift();
    keyed.delete(keyOf(next));
    return match?.nodeName === next.nodeName ? update(match, next) : next;
  });
  const kept = new Set(children);
  old.forEach((node, position) => {
    if (kept.has(node)) return;
    if (keyOf(node) && isInUse(node)) {
      node.classList.add("gone");
      children.splice(position, 0, node);
    } else {
      node.remove();
    }
  });
  let cursor = parent.firstChild;
  for (const child of children) {
    if (child !== cursor && child.parentNode === parent && isInUse(child)) {
      while (cursor !== child) {
        const passed = cursor;
        cursor = cursor.nextSibling;
        passed.remove();
      }
    }
    if (child === cursor) cursor = cursor.nextSibling;
    else parent.insertBefore(child, cursor);
  }
}

function update(node, next) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== next.data && !holdsSelection(node)) node.data = next.data;
    return node;
  }
  // The content security policy allows a style only through the object model.
  const isCopied = (name) => name !== "open" && name !== "style";
  for (const name of node.getAttributeNames().filter(isCopied)) {
    if (!next.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const name of next.getAttributeNames().filter(isCopied)) {
    if (node.getAttribute(name) !== next.getAttribute(name)) node.setAttribute(name, next.getAttribute(name));
  }
  if (node.style.cssText !== next.style.cssText) node.style.cssText = next.style.cssText;
  if (node.classList.contains("direction")) node.textContent = next.textContent;
  else if (!node.isEqualNode(next)) patch(node, ...next.childNodes);
  return node;
}
