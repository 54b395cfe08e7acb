// Mouse and touch on one canvas: hover, click, drag a node, pan, zoom and pinch.
// One finger belongs to the page, which it scrolls, unless it starts on the selected node. Two move the picture.

const within = (value, most) => Math.min(Math.max(value, 0), most);

export function listenForGestures(painter, viewer) {
  const { canvas } = painter;
  const pointers = new Map();
  let press = null;
  const place = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    press = pointers.size === 1 ? { at: place(event), target: painter.pick(...place(event)), moved: false } : { target: {}, moved: true };
    press.scrolls = event.pointerType !== "mouse" && press.target.node !== viewer.selected;
  });

  canvas.addEventListener("touchmove", (event) => {
    if (event.cancelable && (pointers.size > 1 || (pointers.size && !press.scrolls))) event.preventDefault();
  }, { passive: false });

  canvas.addEventListener("pointermove", (event) => {
    const [x, y] = place(event);
    if (!pointers.has(event.pointerId)) return viewer.hover(painter, painter.pick(x, y), event);
    if (!press.moved && Math.hypot(x - press.at[0], y - press.at[1]) < 4) return;
    press.moved = true;
    viewer.hover(painter, {});
    const [lastX, lastY] = pointers.get(event.pointerId);
    pointers.set(event.pointerId, [x, y]);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const spread = (px, py) => Math.hypot(px - other[0], py - other[1]) || 1;
      const middle = painter.toLayout((lastX + other[0]) / 2, (lastY + other[1]) / 2);
      viewer.zoomBy(spread(x, y) / spread(lastX, lastY), middle);
      viewer.panBy((lastX - x) / 2 / painter.scale, (lastY - y) / 2 / painter.scale);
    } else if (press.scrolls) {
      return;
    } else if (press.target.node !== undefined) {
      viewer.moveNode(press.target.node, ...painter.toLayout(within(x, painter.width), within(y, painter.height)));
    } else {
      viewer.panBy((lastX - x) / painter.scale, (lastY - y) / painter.scale);
    }
  });

  canvas.addEventListener("pointerup", (event) => {
    if (!pointers.delete(event.pointerId)) return;
    if (!press.moved) viewer.click(painter, press.target);
    else if (!press.scrolls && press.target.node !== undefined) viewer.nodeDropped(press.target.node);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => viewer.hover(painter, {}));

  canvas.addEventListener("wheel", (event) => {
    // Where the network is one thing among many, or the window is narrow, the wheel is left to scroll the page.
    const ownsWheel = viewer.data.fillScreen && !viewer.root.classList.contains("legend-below");
    if (!ownsWheel && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 3 : 1);
    viewer.zoomBy(Math.exp(-Math.max(-150, Math.min(150, pixels)) / 500), painter.toLayout(...place(event)));
  }, { passive: false });
}
