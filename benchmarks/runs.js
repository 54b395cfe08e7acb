// Follows the script's runs on Streamlit's socket, so that a test waits for an answer and not for a length of time.
// The driver calls this before the page loads, with the numbers of the protocol's fields.
(FIELD) => {
  const LONGEST_DEBOUNCE_MS = 300;
  // Rest is counted in frames, because a browser that is given no time draws none.
  const REST_FRAMES = 6;
  // Without a word, the server may merge two requests, drop one for a fragment that has gone, or lose the end of a
  // run to a fragment's timer. Only then does a longer rest stand in for the evidence.
  const DOUBT_FRAMES = 120;

  /** The top level of a protobuf message, by field number. */
  function fields(bytes) {
    const found = new Map();
    let at = 0;
    const number = () => {
      let value = 0;
      for (let scale = 1; ; scale *= 128) {
        value += (bytes[at] & 127) * scale;
        if (!(bytes[at++] & 128)) return value;
      }
    };
    while (at < bytes.length) {
      const tag = number();
      const size = { 1: () => 8, 2: number, 5: () => 4 }[tag & 7]?.();
      found.set(tag >> 3, size === undefined ? number() : bytes.subarray(at, (at += size)));
    }
    return found;
  }

  let asked = 0; // requests that no timer made
  let unanswered = 0;
  let owed = null; // what the last request to run the whole page still lacks: its "start" or its "end"
  let run = null;
  let polling = 0; // fragments on a timer
  let events = 0;
  const debounces = new Set();

  function sent(message) {
    if (!message.has(FIELD.rerun_script)) return;
    const request = fields(message.get(FIELD.rerun_script));
    if (request.get(FIELD.is_auto_rerun)) return;
    asked++, unanswered++, events++;
    if (!request.get(FIELD.fragment_id)?.length) owed = "start";
  }

  function received(message) {
    if (message.has(FIELD.new_session)) {
      run = { polling: 0 };
      owed &&= "end";
      unanswered = Math.max(unanswered - 1, 0);
    }
    if (message.has(FIELD.auto_rerun) && run) run.polling++;
    if (message.has(FIELD.stop_auto_rerun)) polling = Math.max(polling - 1, 0);
    if (!message.has(FIELD.script_finished) || !run) return;
    const status = message.get(FIELD.script_finished);
    if (status === FIELD.FINISHED_EARLY_FOR_RERUN) return;
    if (status !== FIELD.FINISHED_FRAGMENT_RUN_SUCCESSFULLY) {
      if (owed === "end") owed = null;
      polling = run.polling;
      events++;
    }
    run = null;
  }

  window.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      this.addEventListener("message", ({ data }) => received(fields(new Uint8Array(data))));
    }

    send(bytes) {
      sent(fields(bytes));
      super.send(bytes);
    }
  };

  const [set, clear] = [window.setTimeout, window.clearTimeout];
  window.setTimeout = (work, delay, ...given) => {
    if (!(delay > 0 && delay <= LONGEST_DEBOUNCE_MS)) return set(work, delay, ...given);
    const timer = set(() => (debounces.delete(timer), work(...given)), delay);
    debounces.add(timer);
    return timer;
  };
  window.clearTimeout = (timer) => (debounces.delete(timer), clear(timer));

  function awaited(after, jobs) {
    if (asked <= after) return "a request for a run";
    if (owed === "start") return "the start of the run";
    if (run) return "the end of the run";
    if (jobs && polling) return "work in the background";
    if (debounces.size) return "a timer";
    const resting = document.querySelector('[data-testid="stApp"]')?.dataset.testScriptState === "notRunning";
    return !resting || document.querySelector('[data-testid="stSkeleton"]') ? "the page to be drawn" : null;
  }

  window.runs = {
    asked: () => asked,

    /** Resolves once more than `after` runs were asked for, all are answered, and the page has drawn them. */
    async rest({ after, jobs, timeout }) {
      const deadline = performance.now() + timeout;
      let [rested, inAll] = [0, 0]; // A fragment that polls would never leave a long rest in one piece.
      while (rested < REST_FRAMES || ((unanswered || owed) && inAll < DOUBT_FRAMES)) {
        const seen = events;
        await new Promise(requestAnimationFrame);
        const what = awaited(after, jobs);
        if (what && performance.now() > deadline) throw new Error(`Still waiting for ${what}`);
        [rested, inAll] = seen !== events ? [0, 0] : what ? [0, inAll] : [rested + 1, inAll + 1];
      }
      [unanswered, owed] = [0, null];
    },
  };
}
