// Where labels go. Nothing here touches the page.

const CELL = 4;
const FEW = 130; // With no more nodes than this, all may be labelled, and sides without edges are preferred.
const AREA_A_LABEL = 10000;

/** Which parts of a picture are taken, to within a few pixels. */
export class Space {
  constructor(width, height) {
    Object.assign(this, { width, height, columns: Math.ceil(width / CELL) + 1 });
    this.taken = new Uint8Array(this.columns * (Math.ceil(height / CELL) + 1));
  }

  /** Calls `visit` with each cell under the box until it returns true; gives whether it did. */
  some({ left, top, width, height }, visit) {
    const cell = (value, limit) => Math.floor(Math.min(Math.max(value, 0), limit) / CELL);
    for (let row = cell(top, this.height); row <= cell(top + height, this.height); row++) {
      for (let column = cell(left, this.width); column <= cell(left + width, this.width); column++) {
        if (visit(row * this.columns + column)) return true;
      }
    }
    return false;
  }

  take(box) {
    this.some(box, (cell) => void (this.taken[cell] = 1));
  }

  isFree(box) {
    const inside = box.left >= 0 && box.top > 0 && box.left + box.width <= this.width && box.top + box.height < this.height;
    return inside && !this.some(box, (cell) => this.taken[cell]);
  }
}

/** Boxes for the labels of `nodes`, in their order, each on a free side. A node is { x, y, radius, text,
 *  neighbours: [[x, y]], forced }; `measure` gives a text's width. Only a forced label may overlap anything.
 *  In a crowd only the first get one, unless `every` must; fewer still if `sparing`. */
export function placeLabels(nodes, space, size, measure, every = false, sparing = false) {
  for (const { x, y, radius } of nodes) space.take({ left: x - 0.6 * radius, top: y - 0.6 * radius, width: 1.2 * radius, height: 1.2 * radius });
  const most = every || nodes.length <= FEW ? nodes.length : (space.width * space.height) / AREA_A_LABEL / (sparing ? 2 : 1);
  const labels = [];
  for (const node of nodes) {
    if (labels.length >= most) break;
    const sides = sidesOf(node, measure(node.text), size - 2);
    if (nodes.length <= FEW) sides.sort((a, b) => edgesTowards(node, a) - edgesTowards(node, b));
    const box = sides.find((side) => space.isFree(side)) ?? (node.forced ? sides[0] : null);
    if (!box) continue;
    space.take({ left: box.left - 1, top: box.top - 1, width: box.width + 2, height: size });
    labels.push({ ...box, text: node.text, faint: node.faint });
  }
  return labels;
}

function sidesOf({ x, y, radius }, width, height) {
  const gap = radius + 3;
  const corners = [[x + gap, y - height / 2], [x - gap - width, y - height / 2], [x - width / 2, y + gap + 1], [x - width / 2, y - gap - height - 1]];
  return corners.map(([left, top]) => ({ left, top, width, height }));
}

/** How many of a node's edges leave in about the direction of a box. */
function edgesTowards({ x, y, neighbours }, { left, top, width, height }) {
  const heading = Math.atan2(top + height / 2 - y, left + width / 2 - x);
  return neighbours.filter(([otherX, otherY]) => Math.cos(Math.atan2(otherY - y, otherX - x) - heading) > 0.75).length;
}
