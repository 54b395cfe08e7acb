// While a λ or edge slider is held, tell the viewer which precomputed solution is nearest to it.
// Streamlit reports a slider only on release, so its position is read from the page.

const SLIDERS = { ".st-key-edge_slider": "count", ".st-key-alpha_slider": "alpha" };
let path = null;
let held = null;

const announce = (frame) => window.dispatchEvent(new CustomEvent("robgraph-preview", { detail: { pathId: path.pathId, frame } }));
const position = (box) => Number(box.querySelector('input[type="range"]')?.value);

function press(event) {
  const selector = Object.keys(SLIDERS).find((name) => event.target.closest?.(name));
  if (!selector) return;
  const box = event.target.closest(selector);
  held = { box, field: SLIDERS[selector], start: position(box), frame: null };
  requestAnimationFrame(watch);
}

function watch() {
  if (!held) return;
  const value = position(held.box);
  const distance = (frame) => Math.abs(frame[held.field] - value);
  const nearest = path.frames.reduce((best, frame) => (distance(frame) < distance(best) ? frame : best));
  const frame = Math.abs(value - held.start) > distance(nearest) ? nearest : null;
  if (frame !== held.frame) announce((held.frame = frame));
  requestAnimationFrame(watch);
}

function release() {
  if (held?.frame && position(held.box) === held.start) announce(null);
  held = null;
}

export default function ({ data }) {
  path = data;
  const listeners = [["pointerdown", press], ["pointerup", release], ["pointercancel", release]];
  for (const [type, listener] of listeners) document.addEventListener(type, listener, true);
  return () => listeners.forEach(([type, listener]) => document.removeEventListener(type, listener, true));
}
