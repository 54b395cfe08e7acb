// The zoom of each layout, so that it outlasts a visit to another page, and a reload. It holds no data.

const KEY = "robgraph-views";
const MOST = 20;
const views = new Map(stored());

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? [];
  } catch {
    return [];
  }
}

export const recall = (layoutId) => views.get(layoutId) ?? {};

export function remember(layoutId, view) {
  views.delete(layoutId);
  views.set(layoutId, view);
  try {
    sessionStorage.setItem(KEY, JSON.stringify([...views].slice(-MOST)));
  } catch {
    // A browser that stores nothing loses only the zoom.
  }
}
