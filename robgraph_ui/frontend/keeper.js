// Keeps the work in the browser, and hands it back to a server that has lost it. session/keeper.py is the other half.

import { Sending } from "./pieces.js";
import * as shelf from "./shelf.js";

const TAB = "robgraph-tab";
const PAUSED = "robgraph-not-kept";
const DISMISSED = "robgraph-dismissed";
const OWN = "robgraph-own-work"; // kept.js reads it, to hide the example until this has run.
const FORGOTTEN = "robgraph-forgotten"; // In localStorage, for all tabs. Each Forget gives it a new value.
const PATIENCE_SECONDS = 20;
const BUSY = '[data-test-script-state="running"][data-test-connection-state="CONNECTED"]';

const random = () => crypto.getRandomValues(new Uint32Array(3)).join("-");
const state = (window.robgraphKeeper ??= { queue: Promise.resolve(), status: "", writer: random(), offers: [] });
const inTurn = (work) => (state.queue = state.queue.then(work).catch(() => tell("failed")).then(showBar));
const nameOf = ({ digest, study, title }) => (study && !digest ? "a simulation study" : title);

function tell(status) {
  state.status = status;
  window.dispatchEvent(new Event("robgraph-kept"));
}

function tab() {
  if (!sessionStorage.getItem(TAB)) sessionStorage.setItem(TAB, random());
  return sessionStorage.getItem(TAB);
}

/** Above the page: how resuming goes, or else what could be resumed. */
function showBar() {
  const { bar, resuming, failure, offers: [offer] } = state;
  let text = "";
  if (failure) text = `Resuming ${nameOf(failure.record)} failed. ${failure.why}`;
  else if (resuming) text = resuming.record.digest || resuming.record.study ? `Resuming ${nameOf(resuming.record)}…` : "";
  else if (offer) text = `This browser has kept ${nameOf(offer)}, from ${new Date(offer.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}.`;
  const [again, dismiss] = bar.querySelectorAll("button");
  bar.firstElementChild.textContent = text;
  bar.hidden = !text;
  bar.classList.toggle("failure", Boolean(failure));
  document.body.classList.toggle("rg-resuming", Boolean(resuming?.record.digest) && !failure);
  document.body.classList.toggle("rg-offering", Boolean(text));
  again.hidden = dismiss.hidden = Boolean(resuming) && !failure;
  again.textContent = failure ? "Try again" : "Resume";
  again.onclick = () => inTurn(() => resume(failure?.record ?? offer));
  dismiss.onclick = () => inTurn(() => (failure ? stopResuming() : dismissOffer()));
}

const dismissed = () => JSON.parse(sessionStorage.getItem(DISMISSED) ?? "[]");
const setAsideIn = (records) => records.filter((record) => record.from === tab() && !dismissed().includes(record.time));

function dismissOffer() {
  sessionStorage.setItem(DISMISSED, JSON.stringify([...dismissed(), ...state.offers.map(({ time }) => time)]));
  state.offers = [];
}

function stopResuming(failure) {
  clearInterval(state.resuming?.watch);
  Object.assign(state, { resuming: null, failure });
}

async function resume(record) {
  stopResuming();
  state.resumedFrom = state.data.digest;
  const [bundle, runs] = await Promise.all([record.digest, record.study].map((key) => (key ? shelf.bundleOf(key).catch(() => undefined) : "")));
  if (bundle === undefined) return stopResuming({ record, why: "This browser no longer has its files. Drop them again." });
  const text = JSON.stringify({ choices: record.choices, pages: record.pages, bundle, runs: runs ?? "" });
  const resuming = (state.resuming = { record, sending: new Sending(random(), text, state.data.piece), silence: 0 });
  // Reading large files takes as long as it takes. Only a server that is idle or gone is given up on.
  resuming.watch = setInterval(() => {
    resuming.silence = document.querySelector(BUSY) ? 0 : resuming.silence + 1;
    if (resuming.silence !== PATIENCE_SECONDS) return;
    state.failure = { record, why: "The server did not answer. The work is still in this browser." };
    showBar();
  }, 1000);
  carryOn();
}

function carryOn() {
  const { resuming, data: { resumption } } = state;
  if (resumption?.attempt === resuming.sending.attempt && resumption.ended) {
    return stopResuming(resumption.failure ? { record: resuming.record, why: resumption.failure } : null);
  }
  const piece = resuming.sending.next(resumption);
  if (!piece) return;
  resuming.silence = 0;
  state.failure = null;
  state.emit("piece", piece);
}

/** A new session gets this tab's work back at once, and other work only if the visitor wants it. */
async function welcome() {
  const records = await review();
  if (state.welcomed === state.data.session) return;
  state.welcomed = state.data.session;
  stopResuming();
  const own = records.find((record) => record.tab === tab());
  const setAside = setAsideIn(records);
  state.offers = own || setAside.length ? setAside : records.filter(shelf.isWork).slice(0, 1);
  if (own) await resume(own);
}

/** Whether this tab may keep nothing. A Forget anywhere stops every tab that has work, until it is asked to keep. */
function paused() {
  const forgotten = localStorage.getItem(FORGOTTEN) ?? "";
  if ((state.forgotten ?? forgotten) !== forgotten) {
    if (!state.data.fresh || state.resuming) sessionStorage.setItem(PAUSED, "1");
    stopResuming();
  }
  state.forgotten = forgotten;
  return Boolean(sessionStorage.getItem(PAUSED));
}

/** Makes the label and the offers agree with what is on the shelf, which other tabs change too. Gives the records. */
async function review() {
  if (!state.data.on) return [];
  const stopped = paused();
  if (stopped) await shelf.drop(tab()); // It may have been written just as another tab forgot.
  const records = await shelf.list();
  const own = records.find((record) => record.tab === tab());
  state.offers = state.offers.filter((offer) => records.some((record) => record.tab === offer.tab));
  if (state.data.fresh) tell(records.some(shelf.isWork) ? "others" : "");
  else if (stopped || (state.status === "kept" && !own)) tell("paused");
  else if (state.status === "kept" && own.writer !== state.writer) {
    sessionStorage.setItem(TAB, random()); // A duplicate of this tab has its name, and has taken its place.
    await write();
  }
  return records;
}

async function write() {
  const { title, digest, lead, choices, pages, study, bundle, runs, tooLarge } = state.data;
  if (paused()) return review();
  if (tooLarge) return tell("large"), shelf.drop(tab());
  const record = { tab: tab(), writer: state.writer, time: Date.now(), title, digest, lead, choices, pages, study };
  if (await shelf.put(record, { [digest]: bundle, [study]: runs })) {
    Object.assign(state, { digest, asked: null });
    state.channel.postMessage("changed");
    return tell("kept");
  }
  tell("waiting");
  if (state.asked !== digest + study) state.emit("lacking", Date.now());
  state.asked = digest + study;
}

async function keep(data) {
  state.data = data;
  if (!data.on) return tell("off"), shelf.clear();
  const wanted = (state.resuming ?? state.failure)?.record;
  const goneOn = data.own && data.digest !== wanted?.digest && data.digest !== state.resumedFrom;
  if (wanted && goneOn) stopResuming();
  if (state.resuming && state.welcomed === data.session) carryOn();
  if (!data.fresh) sessionStorage.setItem(OWN, data.own ? "1" : "");
  if (data.fresh) return welcome();
  await write();
  state.offers = setAsideIn(await shelf.list());
}

async function forget() {
  localStorage.setItem(FORGOTTEN, random());
  await shelf.clear();
  state.channel.postMessage("changed");
  await review();
}

function keepAgain() {
  paused();
  sessionStorage.removeItem(PAUSED);
  state.asked = null;
  return write();
}

export default function ({ parentElement, data, setTriggerValue }) {
  Object.assign(state, { bar: parentElement.querySelector(".offer"), emit: setTriggerValue });
  if (!state.channel) {
    const look = () => inTurn(review);
    Object.assign(state, { channel: new BroadcastChannel("robgraph-kept"), forget: () => inTurn(forget), again: () => inTurn(keepAgain) });
    state.channel.onmessage = look;
    for (const event of ["storage", "focus", "pageshow"]) window.addEventListener(event, look);
  }
  window.onbeforeunload = (event) => ((data.own || data.study) && state.status !== "kept" ? event.preventDefault() : undefined);
  inTurn(() => keep(data));
}
