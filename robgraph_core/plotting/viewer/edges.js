// A panel's edges, unpacked from the base64 arrays that data.py makes.

const STRENGTH_LEVELS = 12;
const FEW_EDGES = 20; // Among no more, the strongest alone is at full width.

export function unpack(text, Type) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
}

export class Edges {
  constructor(panel, nodeCount) {
    const read = (name, Type) => (panel[name] === undefined ? null : unpack(panel[name], Type).subarray(0, panel.limit));
    const Index = panel.wide ? Uint32Array : Uint16Array;
    this.first = read("first", Index);
    this.second = read("second", Index);
    this.weights = read("weights", Float32Array);
    this.styles = read("styles", Uint8Array);
    this.frequencies = read("frequencies", Float32Array);
    this.qValues = read("qValues", Float32Array);
    [this.lows, this.highs] = [read("lows", Float32Array), read("highs", Float32Array)];
    this.count = this.first.length;
    this.alpha = panel.alpha;
    this.onlyLinked = Boolean(panel.onlyLinked);
    this.measure = panel.measure ?? "Partial correlation";
    this.degrees = new Uint16Array(nodeCount);
    // A few very strong edges must not fade all the others.
    const sizes = this.weights.map(Math.abs).sort();
    this.strong = sizes[Math.floor((this.count > FEW_EDGES ? 0.95 : 1) * (this.count - 1))] || 1;
  }

  /** Keep the edges that `wanted(first, second)` accepts, in batches that share a stroke. */
  filter(wanted) {
    const batches = new Map();
    this.shown = [];
    this.neighbours = [];
    for (let e = 0; e < this.count; e++) {
      if (!wanted(this.first[e], this.second[e])) continue;
      const level = Math.round(Math.min(Math.abs(this.weights[e]) / this.strong, 1) * (STRENGTH_LEVELS - 1));
      const id = this.styles[e] * STRENGTH_LEVELS + level;
      if (!batches.has(id)) batches.set(id, { style: this.styles[e], strength: level / (STRENGTH_LEVELS - 1), edges: [] });
      batches.get(id).edges.push(e);
      this.shown.push(e);
      (this.neighbours[this.first[e]] ??= []).push(this.second[e]);
      (this.neighbours[this.second[e]] ??= []).push(this.first[e]);
    }
    this.degrees = this.degrees.map((_, node) => this.neighbours[node]?.length ?? 0);
    this.batches = [...batches.keys()].sort((a, b) => a - b).map((id) => batches.get(id));
    this.maxDegree = this.degrees.reduce((a, b) => Math.max(a, b), 1);
    this.byDegree = Array.from(this.degrees.keys()).sort((a, b) => this.degrees[b] - this.degrees[a]);
  }

  touching(node) {
    return this.shown.filter((e) => this.first[e] === node || this.second[e] === node);
  }
}
