// Calls to the unit, and the banners that say when the page no longer follows it.

import { byId } from "./dom.js";
import { t } from "./words.js";

const TIMEOUT_MS = 20_000;

/** What is failing now, and how to say it. @type {Map<unknown, string>} */
const faults = new Map();

export const sessionEnded = () => !byId("ended").hidden;

/**
 * Raises a fault, or with null clears it.
 * @param {unknown} source
 * @param {string | null} text
 */
export function setFault(source, text) {
  if (text === null) faults.delete(source);
  else faults.set(source, text);
  const shown = faults.get("link") ?? [...faults.values()][0] ?? "";
  const stale = shown !== "" || sessionEnded();
  if (byId("lost").textContent !== shown) byId("lost").textContent = shown;
  byId("lost").hidden = shown === "" || sessionEnded();
  byId("link").textContent = stale ? t("link.lost") : t("link.live");
  document.body.classList.toggle("stale", stale);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body] A file goes as it is, and anything else as JSON.
 * @returns {Promise<any>}
 */
export async function call(method, path, body) {
  const isFile = body instanceof Blob;
  const type = isFile ? "application/octet-stream" : "application/json";
  const payload = isFile ? body : JSON.stringify(body ?? {});
  const response = await fetch(`/api/${path}`, {
    method,
    headers: { "Content-Type": type, "X-CSRF-Token": document.body.dataset.csrf ?? "" },
    body: method === "GET" ? null : payload,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new Error(t("link.no_answer"));
  });
  if (response.status === 401) {
    byId("ended").hidden = false;
    setFault("session", t("session.ended"));
  }
  const text = await response.text();
  const answer = response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : null;
  if (!response.ok) throw new Error(t("refused", { reason: answer?.error ?? response.status }));
  return answer;
}

/** @param {string} path */
export const get = (path) => call("GET", path);

/**
 * @param {string} path
 * @param {unknown} [body]
 */
export const post = (path, body) => call("POST", path, body);

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Runs a refresh. If it fails, the page is marked stale until it works.
 * @param {() => Promise<unknown>} refresh
 */
export async function watched(refresh) {
  try {
    await refresh();
    if (faults.has(refresh)) setFault(refresh, null);
    return true;
  } catch (error) {
    setFault(refresh, t("link.stale", { reason: /** @type {Error} */ (error).message }));
    return false;
  }
}

/**
 * Refreshes for as long as the session lasts.
 * @param {() => Promise<unknown>} refresh
 */
export async function poll(refresh, everyMs = 1000) {
  while (!sessionEnded()) {
    await watched(refresh);
    await pause(everyMs);
  }
}

/**
 * Reads what a page cannot start without, trying until it comes.
 * @param {string} path
 * @returns {Promise<any>}
 */
export async function insist(path) {
  let answer;
  const read = async () => (answer = await get(path));
  while (sessionEnded() || !(await watched(read))) await pause(2000);
  return answer;
}

/** @type {Session} */
export const session = await insist("session");
export const mayOperate = session.role !== "viewer";
