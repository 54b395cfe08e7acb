import assert from "node:assert/strict";
import { test } from "node:test";

import { Space, placeLabels } from "../../robgraph_core/plotting/viewer/labels.js";

const measure = (text) => 7 * text.length;
const node = (x, y, more = {}) => ({ x, y, radius: 5, text: "GENE", neighbours: [], ...more });
const overlap = (a, b) => a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

test("labels stay on the canvas and clear of each other and of nodes, however crowded", () => {
  let seed = 1;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  for (const count of [20, 120, 900]) {
    const nodes = Array.from({ length: count }, () => node(600 * random(), 400 * random()));
    const labels = placeLabels(nodes, new Space(600, 400), 12, measure);
    assert.ok(labels.length >= 15);
    labels.forEach((label, index) => {
      assert.ok(label.left >= 0 && label.top >= 0 && label.left + label.width <= 600 && label.top + label.height <= 400);
      assert.ok(!labels.slice(index + 1).some((other) => overlap(label, other)));
      assert.ok(!nodes.some(({ x, y }) => overlap(label, { left: x - 2, top: y - 2, width: 4, height: 4 })));
    });
  }
});

test("a label avoids the side where edges leave", () => {
  const [label] = placeLabels([node(100, 100, { neighbours: [[200, 100]] })], new Space(300, 200), 12, measure);
  assert.ok(label.left + label.width < 100);
});

test("only a forced label appears where there is no room", () => {
  assert.equal(placeLabels([node(10, 10)], new Space(20, 20), 12, measure).length, 0);
  assert.equal(placeLabels([node(10, 10, { forced: true })], new Space(20, 20), 12, measure).length, 1);
});
