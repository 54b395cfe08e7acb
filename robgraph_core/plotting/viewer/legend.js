// Beside the picture: the legend, and the selected node's neighbours.

import { unpack } from "./edges.js";
import { element, nodeSymbol, row, symbol } from "./elements.js";
import { counted, signed } from "./wording.js";

const FEW_SETS = 8; // More would push the legend out of sight.

export function fillLegend(viewer) {
  const { legend, group, edgeStyles, colouredBy, groupLegend } = viewer.data;
  const sizes = legend.map(() => 0);
  group.forEach((code, node) => (sizes[code] += !viewer.hideIsolated || viewer.linked[node]));
  const used = edgeStyles.filter((style, code) => style.label && viewer.painters.some(({ edges }) => edges.styles.includes(code)));
  const lines = used.filter((style) => style === used.find(({ label }) => label === style.label)).map(({ label, colour, dashed }) => {
    const stroke = { d: "M-10 0H10", stroke: colour, "stroke-width": 3, "stroke-dasharray": dashed ? "4 3" : "none" };
    return row(symbol(20, "path", stroke), label, "");
  });
  const groups = legend.map((entry, code) => {
    const line = row(nodeSymbol(entry), entry.label, sizes[code], () => {
      viewer.litGroup = viewer.litGroup === code ? null : code;
      viewer.select(null);
    });
    line.setAttribute("aria-pressed", viewer.litGroup === code);
    return line;
  }).filter((_, code) => sizes[code]);
  const edgePart = [element("h4", "", "Edges"), ...lines];
  const groupPart = groupLegend === false ? [] : [element("h4", "", colouredBy), ...groups];
  const clickable = viewer.data.events.includes("edge") ? "a node or an edge" : "a node";
  const hint = viewer.data.fillScreen ? [element("div", "hint", `Wider is stronger. Scroll to zoom, drag to move, click ${clickable}.`)] : [];
  viewer.part(".legend").replaceChildren(...(groups.length > 21 || !viewer.data.fillScreen ? [...edgePart, ...hint, ...groupPart] : [...groupPart, ...edgePart, ...hint]));
}

/** For a variable without an edge: those that it is most correlated with. */
function candidates(viewer, node) {
  const { partners, closeness, legend, group } = viewer.data;
  if (!partners) return [];
  const each = (all) => Array.from(all.subarray((node * all.length) / group.length, ((node + 1) * all.length) / group.length));
  const sizes = each(unpack(closeness, Float32Array));
  const rows = each(unpack(partners, Uint16Array)).map((other, place) => row(nodeSymbol(legend[group[other]]), viewer.labels[other], signed(sizes[place]), () => viewer.select(other)));
  return sizes[0] ? [element("h4", "", "Best candidates, by correlation"), ...rows, element("div", "hint", "Not shown to be direct.")] : [];
}

/** The browser tells the database nothing until one is followed, and then not where from. */
function linkRow(links) {
  const line = element("div", "hint links");
  for (const [name, href] of Object.entries(links)) line.append(Object.assign(element("a", "", name), { href, target: "_blank", rel: "noopener noreferrer" }), " ");
  return line;
}

function setList(names) {
  const list = Object.assign(element("details", "sets"), { open: names.length <= FEW_SETS });
  list.append(element("summary", "", `In ${counted(names.length, "set")}, the smallest first`), ...names.map((name) => element("div", "hint", name)));
  return list;
}

export function fillDetails(viewer) {
  const details = viewer.part(".details");
  const [{ legend, group, events }, names] = [viewer.data, viewer.labels];
  const node = viewer.selected;
  details.hidden = node === null;
  if (node === null) return;
  const neighbours = ({ edges }) => edges.touching(node).sort((a, b) => Math.abs(edges.weights[b]) - Math.abs(edges.weights[a])).map((e) => {
    const other = edges.first[e] + edges.second[e] - node;
    return row(nodeSymbol(legend[group[other]]), names[other], signed(edges.weights[e]), () => viewer.select(other));
  });
  const lists = viewer.painters.map(neighbours);
  const passing = viewer.data.passingDegrees?.[node];
  const several = lists.length > 1;
  const focus = element("button", "action", "Focus on its neighbourhood");
  focus.addEventListener("click", () => viewer.emit("focus", node));
  const card = viewer.data.card?.of === viewer.data.names[node] ? viewer.data.card : { sets: [], links: {} };
  const own = card.sets.filter((name, _, all) => all.length > 1 || name !== legend[group[node]].label);
  details.replaceChildren(
    element("div", "title", viewer.fullName(node)),
    ...(card.about ? [element("div", "hint", card.about)] : []),
    ...(Object.keys(card.links).length ? [linkRow(card.links)] : []),
    element("div", "hint", legend[group[node]].label + (several ? "" : ` · ${counted(lists[0].length, "neighbour")}`)),
    ...(passing > lists[0].length ? [element("div", "hint", `${passing.toLocaleString("en")} pass the test in all.`)] : []),
    ...(events.includes("focus") ? [focus] : []),
    ...lists.flatMap((rows, panel) => (several ? [element("h4", "", `${viewer.data.panels[panel].title}: ${counted(rows.length, "neighbour")}`), ...rows] : rows)),
    ...(lists.flat().length ? [] : candidates(viewer, node)),
    ...(own.length ? [setList(own)] : []),
  );
  if (details.dataset.node !== String(node)) viewer.part("aside").scrollTop = 0;
  details.dataset.node = node;
}
