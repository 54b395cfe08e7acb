// Links modules that arrive as text, so that they need neither a build step nor an address on the server.

/** `sources` are pairs of file name and text, each after those that it imports. Gives the last one's exports. */
export async function load(sources) {
  const addresses = new Map();
  for (const [name, text] of sources) {
    const linked = text.replace(/from "[\w./]*\/([\w-]+\.js)"/g, (_, imported) => `from "${addresses.get(imported)}"`);
    addresses.set(name, URL.createObjectURL(new Blob([linked], { type: "text/javascript" })));
  }
  return import(addresses.get(sources.at(-1)[0]));
}
