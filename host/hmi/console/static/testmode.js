// The laboratory's test mode, as every page shows it: a banner, and a mark on each forced point.

import { get, watched } from "./api.js";
import { byId, tag } from "./dom.js";
import { countdown } from "./format.js";
import { onLive } from "./live.js";
import { t } from "./words.js";

/** @type {Set<string>} */
let forced = new Set();
let on = false;
let reading = false;
/** @type {(() => void)[]} */
const listeners = [];

/** @param {string} point */
const isForced = (point) => forced.has(point);

/** @param {string} point */
export const forcedMark = (point) => (isForced(point) ? tag(t("lab.forced"), "test") : "");

/**
 * Calls back when a point is forced or released.
 * @param {() => void} listener
 */
export const onForced = (listener) => listeners.push(listener);

async function readForced() {
  /** @type {Lab | null} */
  const lab = on ? await get("lab") : null;
  const names = lab?.forced.map(({ point }) => point) ?? [];
  if (names.length === forced.size && names.every(isForced)) return;
  forced = new Set(names);
  for (const listener of listeners) listener();
}

const showTimeLeft = countdown(byId("test-left"));

onLive(async ({ test_mode: mode }) => {
  on = Boolean(mode);
  byId("test-mode").hidden = !on;
  const words = mode ? t("lab.banner", { operator: mode.operator }) : "";
  if (byId("test-words").textContent !== words) byId("test-words").textContent = words;
  showTimeLeft(mode?.remaining_s ?? null);
  if (reading) return;
  reading = true;
  await watched(readForced);
  reading = false;
});
