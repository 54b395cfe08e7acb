// The chart of edges against λ, and the network's following of a held slider. Both work from solutions
// computed ahead. The current point comes from the viewer, so this component's data rarely changes.

import { shape } from "../../robgraph_core/plotting/viewer/elements.js";
import { ticks } from "../../robgraph_core/plotting/viewer/geometry.js";
import { announce, followSliders } from "./slider.js";

const SLIDERS = { ".st-key-edge_slider": "count", ".st-key-alpha_slider": "alpha" };
const [LEFT, RIGHT, TOP, BOTTOM] = [44, 244, 20, 84];

/** The solution nearest to a slider's position, or null if the one on screen is nearer. */
function nearestFrame(frames, field, value, start) {
  const distance = (frame) => Math.abs(frame[field] - value);
  const nearest = frames.reduce((best, frame) => (distance(frame) < distance(best) ? frame : best));
  return value !== null && Math.abs(value - start) > distance(nearest) ? nearest : null;
}

function drawChart(svg, frames, shown) {
  const points = [...frames, ...shown].sort((a, b) => a.alpha - b.alpha);
  const low = points[0].alpha;
  const high = points.at(-1).alpha > low ? points.at(-1).alpha : low + 1;
  const most = Math.max(1, ...points.map((point) => point.count));
  const x = (alpha) => LEFT + ((alpha - low) / (high - low)) * (RIGHT - LEFT);
  const y = (count) => BOTTOM - (count / most) * (BOTTOM - TOP);
  svg.replaceChildren(
    ...ticks(0, most, 1).flatMap((count) => [
      shape("path", { d: `M${LEFT} ${y(count)}H${RIGHT}`, stroke: "currentColor", opacity: 0.15 }),
      shape("text", { x: LEFT - 6, y: y(count) + 4, "text-anchor": "end" }, count.toLocaleString("en")),
    ]),
    ...ticks(low, high).map((alpha) => shape("text", { x: x(alpha), y: BOTTOM + 16, "text-anchor": "middle" }, alpha)),
    shape("text", { x: LEFT, y: 10 }, "Edges against λ"),
    shape("polyline", { points: points.map((point) => `${x(point.alpha)},${y(point.count)}`).join(" "), fill: "none", stroke: "#2A86C6", "stroke-width": 2 }),
    ...shown.map((point) => shape("circle", { cx: x(point.alpha), cy: y(point.count), r: 5, fill: "#E69F00" })),
  );
}

export default function ({ parentElement, data }) {
  const svg = parentElement.querySelector("svg");
  const mark = ({ detail }) => drawChart(svg, data.frames, detail.pathId === data.pathId ? [detail] : []);
  let previewed = null;
  svg.stop?.();
  const stopFollowing = followSliders(Object.keys(SLIDERS), (selector, value, start) => {
    const frame = nearestFrame(data.frames, SLIDERS[selector], value, start);
    if (frame !== previewed) announce(data.pathId, (previewed = frame));
  });
  svg.stop = () => {
    stopFollowing();
    window.removeEventListener("robgraph-shown", mark);
  };
  drawChart(svg, data.frames, []);
  window.addEventListener("robgraph-shown", mark);
  window.dispatchEvent(new Event("robgraph-ask"));
  return svg.stop;
}
