import { brief, byId } from "./dom.js";

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Draws how fast one of the totals grows, over the last one to five minutes. */
export function showPlot(history, total) {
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
