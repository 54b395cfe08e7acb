import assert from "node:assert/strict";
import test from "node:test";

import { Sending } from "../../robgraph_ui/frontend/pieces.js";

test("each piece goes once, when the one before has arrived", () => {
  const sending = new Sending("b", "abcde", 3);
  assert.equal(sending.next({ attempt: "a", received: 3 }).text, "abc");
  assert.equal(sending.next(undefined), null);
  assert.deepEqual(sending.next({ attempt: "b", received: 3 }), { attempt: "b", start: 3, text: "de", total: 5 });
  assert.equal(sending.next({ attempt: "b", received: 3 }), null);
  assert.equal(sending.next({ attempt: "b", received: 5 }), null);
});
