// The stream of changes. The unit speaks at least every 2 s, so silence means that it is lost.

import { get, session, sessionEnded, setFault } from "./api.js";
import { moment } from "./format.js";
import { t } from "./words.js";

const SILENCE_MS = 7000;
const RETRY_MS = 2000;

/** @type {((live: Live, changed: boolean) => void)[]} */
const listeners = [];
/** @type {Live | undefined} */
let latest;
/** @type {EventSource | undefined} */
let stream;
let heardAt = Date.now();
let timer = 0;

/**
 * Calls back at each message, saying whether the lists may have changed.
 * @param {(live: Live, changed: boolean) => void} listener
 */
export function onLive(listener) {
  listeners.push(listener);
  if (latest) listener(latest, true);
}

/**
 * @param {() => void} action
 * @param {number} ms
 */
function next(action, ms) {
  clearTimeout(timer);
  timer = setTimeout(action, ms);
}

function connect() {
  if (sessionEnded()) return;
  latest = undefined;
  stream = new EventSource("/api/live");
  stream.onerror = lose;
  stream.onmessage = (message) => {
    /** @type {Live} */
    const live = JSON.parse(message.data);
    const changed = live.revision !== latest?.revision;
    latest = live;
    heardAt = Date.now();
    next(lose, SILENCE_MS);
    setFault("link", null);
    for (const listener of listeners) listener(live, changed);
  };
  next(lose, SILENCE_MS);
}

function lose() {
  stream?.close();
  setFault("link", t("link.lost_since", { time: moment(heardAt) }));
  // A stream does not say why it failed. A plain call finds out whether the session has ended.
  get("session").catch(() => {});
  next(connect, RETRY_MS);
}

if (!session.must_change_password) {
  connect();
  // A page kept for the Back button must neither hold a connection nor come back frozen.
  addEventListener("pagehide", () => {
    clearTimeout(timer);
    stream?.close();
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());
}
