// What the browser keeps, in IndexedDB: a record of choices for each tab, and each set of files or study's runs once.

const NAME = "robgraph";
const MOST_RECORDS = 5;
const LONGEST_MS = 30 * 24 * 3600 * 1000;

const finished = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));

/** Runs `work(records, bundles)` in one transaction, and gives its result once that is on disk. */
async function within(work) {
  const opening = indexedDB.open(NAME, 1);
  opening.onupgradeneeded = () => ["records", "bundles"].forEach((name) => opening.result.createObjectStore(name));
  const database = await finished(opening);
  try {
    const transaction = database.transaction(["records", "bundles"], "readwrite");
    const done = new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: resolve, onabort: () => reject(transaction.error) }));
    return (await Promise.all([work(transaction.objectStore("records"), transaction.objectStore("bundles")), done]))[0];
  } finally {
    database.close();
  }
}

const partsOf = ({ digest, study }) => [digest, study].filter(Boolean);
/** Whether it has the visitor's files or a study, and not just an example's settings. */
export const isWork = (record) => partsOf(record).length > 0;

/** The newest first. Those that are too old or too many go, with the files that only they had. Examples never crowd out files. */
async function tidied(records, bundles) {
  const all = (await finished(records.getAll())).sort((a, b) => b.time - a.time);
  const kind = ({ digest, study }) => (digest ? "files" : study ? "study" : "example");
  const place = (record) => all.filter((other) => kind(other) === kind(record)).indexOf(record);
  const kept = all.filter((record) => place(record) < MOST_RECORDS && Date.now() - record.time < LONGEST_MS);
  for (const record of all) if (!kept.includes(record)) records.delete(record.tab);
  for (const digest of await finished(bundles.getAllKeys())) if (!kept.some((record) => partsOf(record).includes(digest))) bundles.delete(digest);
  return kept;
}

export const list = () => within(tidied);
export const bundleOf = (digest) => within((_, bundles) => finished(bundles.get(digest)));
export const drop = (tab) => within((records, bundles) => (records.delete(tab), tidied(records, bundles)));
export const clear = () => within((records, bundles) => (records.clear(), bundles.clear()));

/**
 * `parts` are by digest. False if one of the record's is neither given nor there.
 * Work on other data, or on an example, does not replace a record with files: that is set aside, until the tab has those files again.
 */
export const put = (record, parts) => within(async (records, bundles) => {
  const lacking = [];
  for (const key of partsOf(record)) if (!(await finished(bundles.getKey(key)))) lacking.push(key);
  if (lacking.some((key) => !parts[key])) return false;
  for (const key of lacking) bundles.put(parts[key], key);
  const aside = ({ tab, digest }) => `${tab}/${digest}`;
  const before = await finished(records.get(record.tab));
  if (record.digest) records.delete(aside(record));
  const replaced = before?.digest && before.digest !== record.digest && (!record.digest || before.lead !== record.lead);
  if (replaced) records.put({ ...before, tab: aside(before), from: before.tab }, aside(before));
  records.put(record, record.tab);
  return Boolean(await tidied(records, bundles));
});
