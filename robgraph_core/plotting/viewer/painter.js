// Draws one panel on a canvas. Names only ever reach the screen through fillText or textContent.

import { OUTLINES, distanceToSegment, scaleOf } from "./geometry.js";
import { Space, placeLabels } from "./labels.js";
import { shortened } from "./wording.js";

const SLOW_FRAME_MS = 8;
const ROOM_FOR_MODULES = 420; // In fewer pixels their names would cover them, and are left to the legend.
const BRIDGE_OPACITY = 0.4; // of an edge between modules, so that those inside them stand out
const ringRadius = (radius) => 1.3 * radius + 2;

export class Painter {
  constructor(canvas, viewer) {
    this.canvas = canvas;
    this.viewer = viewer;
    this.context = canvas.getContext("2d");
    this.widths = new Map();
    this.cost = 0;
  }

  resize() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    this.ratio = window.devicePixelRatio || 1;
    const [width, height] = [Math.round(this.width * this.ratio), Math.round(this.height * this.ratio)];
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
  }

  get scale() {
    return scaleOf(this.viewer.camera, this.width, this.height);
  }

  toLayout(px, py) {
    const { camera } = this.viewer;
    return [camera.x + (px - this.width / 2) / this.scale, camera.y + (py - this.height / 2) / this.scale];
  }

  project() {
    const { camera, x, y } = this.viewer;
    const { degrees, maxDegree } = this.edges;
    const scale = this.scale;
    const unit = scale < 14 ? Math.max(scale, 4) : Math.min(14 + 0.55 * (scale - 14), 34);
    this.px = x.map((value) => (value - camera.x) * scale + this.width / 2);
    this.py = y.map((value) => (value - camera.y) * scale + this.height / 2);
    this.radii = Float32Array.from(degrees, (degree) => unit * (0.27 + 0.22 * Math.sqrt(degree / maxDegree)));
    this.lineUnit = Math.min(Math.max(unit / 7, 0.9), 3.6);
  }

  visible(node) {
    if (this.edges.onlyLinked) return this.edges.degrees[node] > 0;
    return !this.viewer.hideIsolated || this.viewer.linked[node] > 0 || node === this.viewer.selected;
  }

  draw() {
    const started = performance.now();
    const { context, viewer } = this;
    this.resize();
    if (!this.width || !this.height) return;
    this.project();
    this.snapshot = null;
    this.drawnAt = { ...viewer.camera, scale: this.scale };
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    const lit = viewer.litNodes(this.edges);
    this.drawEdges(lit);
    this.drawNodes(lit);
    this.drawRings();
    this.drawLabels(lit);
    // Drawing commands are only queued here, so the number of edges stands in for the rest of the cost.
    this.cost = performance.now() - started + this.edges.shown.length / 150;
  }

  /** During a pan or zoom of a heavy picture, move the last full drawing instead of making another. */
  drawMoving() {
    if (this.cost < SLOW_FRAME_MS) return this.draw();
    const { context, canvas, drawnAt, width, height } = this;
    if (!this.snapshot) {
      this.snapshot = new OffscreenCanvas(canvas.width, canvas.height);
      this.snapshot.getContext("2d").drawImage(canvas, 0, 0);
    }
    const grow = this.scale / drawnAt.scale;
    const left = (drawnAt.x - this.viewer.camera.x) * this.scale + (width * (1 - grow)) / 2;
    const top = (drawnAt.y - this.viewer.camera.y) * this.scale + (height * (1 - grow)) / 2;
    context.clearRect(0, 0, width, height);
    context.drawImage(this.snapshot, left, top, width * grow, height * grow);
  }

  drawEdges(lit) {
    const { context, edges, px, py, viewer } = this;
    const module = viewer.data.moduleLabels.length && viewer.data.module;
    const crowding = Math.min(1, Math.max(0.38, (300 / (edges.shown.length + 1)) ** 0.35));
    for (const { style, strength, edges: members } of edges.batches) {
      const look = viewer.data.edgeStyles[style];
      const opacity = look.opacity ?? (0.52 + 0.42 * strength) * crowding;
      context.strokeStyle = look.colour;
      context.lineWidth = this.lineUnit * (0.3 + 1.1 * (look.strength ?? strength));
      context.setLineDash(look.dashed ? [4, 3] : []);
      for (const e of members) {
        const a = edges.first[e];
        const b = edges.second[e];
        if (Math.max(px[a], px[b]) < 0 || Math.min(px[a], px[b]) > this.width) continue;
        if (Math.max(py[a], py[b]) < 0 || Math.min(py[a], py[b]) > this.height) continue;
        context.globalAlpha = !lit ? opacity * (module && !look.opacity && module[a] !== module[b] ? BRIDGE_OPACITY : 1) : viewer.isLitEdge(e, a, b) ? 0.9 : 0.06;
        context.beginPath();
        context.moveTo(px[a], py[a]);
        context.lineTo(px[b], py[b]);
        context.stroke();
      }
    }
    context.setLineDash([]);
  }

  onScreen(node) {
    const [x, y] = [this.px[node], this.py[node]];
    return this.visible(node) && x > -20 && y > -20 && x < this.width + 20 && y < this.height + 20;
  }

  drawNodes(lit) {
    const { context, viewer, px, py, radii } = this;
    this.nodesDrawn = 0;
    for (let node = 0; node < px.length; node++) {
      if (!this.onScreen(node)) continue;
      const { colour, shape } = viewer.data.legend[viewer.data.group[node]];
      const chosen = node === viewer.selected;
      context.globalAlpha = lit && !lit.has(node) ? 0.15 : this.edges.degrees[node] || lit ? 1 : 0.6;
      context.beginPath();
      if (shape === "circle") context.arc(px[node], py[node], radii[node], 0, 2 * Math.PI);
      else for (const [dx, dy] of OUTLINES[shape]) context.lineTo(px[node] + dx * radii[node], py[node] + dy * radii[node]);
      context.closePath();
      context.fillStyle = colour;
      context.fill();
      if (radii[node] > 3 || chosen) {
        context.strokeStyle = chosen ? viewer.theme.text : viewer.theme.background;
        context.lineWidth = chosen ? 2.5 : radii[node] > 6 ? 1.5 : 0.7;
        context.stroke();
      }
      this.nodesDrawn++;
    }
    context.globalAlpha = 1;
  }

  /** Around the variables that the picture is the neighbourhood of. */
  drawRings() {
    const { context, viewer, px, py, radii } = this;
    Object.assign(context, { strokeStyle: viewer.theme.text, lineWidth: 1.5 });
    for (const node of (viewer.data.ringed ?? []).filter((one) => this.onScreen(one))) {
      context.beginPath();
      context.arc(px[node], py[node], ringRadius(radii[node]), 0, 2 * Math.PI);
      context.stroke();
    }
  }

  /** The best connected nodes are labelled first, each on a free side. Zooming in makes room for more. */
  drawLabels(lit) {
    const { context, viewer, px, py, radii } = this;
    this.labels = [];
    if (viewer.data.labels === false && !lit) return;
    const size = this.scale > 24 ? 13 : 11;
    const shown = this.edges.byDegree.filter((node) => this.onScreen(node) && (!lit || lit.has(node)));
    if (shown.includes(viewer.selected)) shown.unshift(...shown.splice(shown.indexOf(viewer.selected), 1));
    const ringed = new Set(viewer.data.ringed);
    const nodes = shown.map((node) => ({
      x: px[node],
      y: py[node],
      radius: ringed.has(node) ? ringRadius(radii[node]) : radii[node],
      text: shortened(viewer.labels[node], 24),
      neighbours: (this.edges.neighbours[node] ?? []).map((other) => [px[other], py[other]]),
      forced: node === viewer.selected || ringed.has(node) || viewer.data.everyLabel,
      faint: !this.edges.degrees[node] && !lit,
    }));
    const space = new Space(this.width, this.height);
    Object.assign(context, { textBaseline: "middle", lineJoin: "round", lineWidth: 4 });
    Object.assign(context, { strokeStyle: viewer.theme.background, fillStyle: viewer.theme.text });
    this.moduleLabels = lit || viewer.data.everyLabel || this.edges.onlyLinked || this.width * viewer.camera.zoom < ROOM_FOR_MODULES ? [] : this.drawModuleLabels(space);
    context.font = `${size}px ${viewer.theme.font}`;
    this.labels = placeLabels(nodes, space, size, (text) => this.measure(text), viewer.data.everyLabel, this.moduleLabels.length > 0);
    for (const { text, left, top, height, faint } of this.labels) {
      context.globalAlpha = faint ? 0.6 : 1;
      context.strokeText(text, left, top + height / 2);
      context.fillText(text, left, top + height / 2);
    }
    context.globalAlpha = 1;
  }

  /** Above its island if there is room, or else below it. */
  drawModuleLabels(space) {
    const { context, viewer: { camera, data, theme }, scale } = this;
    context.font = `bold 13px ${theme.font}`;
    return data.moduleLabels.filter(({ text: name, x, top, bottom }) => {
      const text = shortened(name, 36);
      const [width, row] = [this.measure(text), (y) => (y - camera.y) * scale + this.height / 2];
      const middle = (x - camera.x) * scale + this.width / 2;
      if (middle < 0 || middle > this.width) return false;
      const left = Math.min(Math.max(middle - width / 2, 0), this.width - width);
      const box = [row(top) - 17, row(bottom) + 5].map((y) => ({ left, top: y, width, height: 12 })).find((one) => space.isFree(one));
      if (!box) return false;
      space.take(box);
      context.strokeText(text, left, box.top + 6);
      context.fillText(text, left, box.top + 6);
      return true;
    });
  }

  measure(text) {
    const key = this.context.font + text;
    if (!this.widths.has(key)) this.widths.set(key, this.context.measureText(text).width);
    return this.widths.get(key);
  }

  /** The node or, failing that, the edge under a point of the canvas. */
  pick(x, y) {
    const { px, py, edges } = this;
    let best = {};
    let nearest = 3;
    for (let node = 0; node < px.length; node++) {
      const distance = Math.hypot(px[node] - x, py[node] - y) - this.radii[node];
      if (distance < nearest && this.visible(node)) [best, nearest] = [{ node }, distance];
    }
    if (best.node !== undefined) return best;
    nearest = 4;
    for (const edge of edges.shown) {
      const [a, b] = [edges.first[edge], edges.second[edge]];
      const distance = distanceToSegment(x, y, [px[a], py[a]], [px[b], py[b]]);
      if (distance < nearest) [best, nearest] = [{ edge }, distance];
    }
    return best;
  }
}
