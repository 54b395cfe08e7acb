// Follow a held slider. Streamlit reports one only on release, so its position is read from the page.

export const announce = (pathId, frame) => window.dispatchEvent(new CustomEvent("robgraph-preview", { detail: { pathId, frame } }));

/** Call `moved(selector, value, start)` at each new position, and with a null value if it ends where it began.
 *  Returns the function that stops following. */
export function followSliders(selectors, moved) {
  let held = null;
  const position = () => Number(held.box.querySelector('input[type="range"]')?.value);
  // Looking once a frame would find each move a frame late.
  const watcher = new MutationObserver(() => {
    if (held && position() !== held.last) moved(held.selector, (held.last = position()), held.start);
  });
  const press = (event) => {
    const selector = selectors.find((name) => event.target.closest?.(name));
    if (!selector) return;
    held = { selector, box: event.target.closest(selector) };
    held.start = held.last = position();
    watcher.observe(held.box, { attributes: true, subtree: true });
  };
  const release = () => {
    if (held && position() === held.start) moved(held.selector, null, held.start);
    held = null;
    watcher.disconnect();
  };
  const listeners = [["pointerdown", press], ["pointerup", release], ["pointercancel", release]];
  for (const [type, listener] of listeners) window.addEventListener(type, listener, true);
  return () => {
    watcher.disconnect();
    for (const [type, listener] of listeners) window.removeEventListener(type, listener, true);
  };
}
