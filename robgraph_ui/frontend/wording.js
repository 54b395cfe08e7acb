// Phrases, and the unpacking of the server's arrays, that the viewer and the sidebar's components share.

function unpack(text, Type) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
}

/** As `false_share` in the core's inference/verdicts.py. */
function falseShare(count, expected) {
  const total = count.toLocaleString("en");
  if (count <= 1) return count ? `this edge ${expected > 0.1 ? "may be" : "is unlikely to be"} chance` : "no edges";
  if (expected < 0.5) return `probably none of these ${total} is chance`;
  const rounded = Math.round(expected);
  return `${rounded >= count ? "all" : `about ${rounded.toLocaleString("en")}`} of these ${total} may be chance`;
}
