// Beside a tested network's slider: how many of its edges may be chance. It and the network follow the drag.

function passingWords(count, passing, fdr) {
  const level = `at ${Number((100 * fdr).toPrecision(3))}% false`;
  if (!passing) return `None passes the test ${level}.`;
  if (count === passing) return `These are all that pass the test ${level}.`;
  const gap = Math.abs(passing - count).toLocaleString("en");
  return count < passing ? `${gap} more pass the test ${level}.` : `The ${gap} dashed fail the test ${level}.`;
}

export default function ({ parentElement, data }) {
  const qValues = unpack(data.edges.qValues, Float32Array);
  const say = (count, expected) => {
    const words = falseShare(count, expected);
    parentElement.querySelector(".chance").textContent = `${words[0].toUpperCase()}${words.slice(1)}.`;
    parentElement.querySelector(".passing").textContent = passingWords(count, data.passing, data.fdr);
  };
  say(data.count, data.expected);
  parentElement.stopFollowing?.();
  parentElement.stopFollowing = followSliders([".st-key-edge_slider"], (_, value) => {
    const limit = Math.min(value, qValues.length);
    announce(data.pathId, value === null ? null : { ...data.edges, limit });
    if (value === null) say(data.count, data.expected);
    else say(limit, limit * (qValues[limit - 1] ?? 0));
  });
  return parentElement.stopFollowing;
}
