// The administrator's colours, as one style rule for each situation.

import { get, poll } from "./api.js";

const BLINK_MS = 600;
const sheet = new CSSStyleSheet();
document.adoptedStyleSheets.push(sheet);

/** @type {Record<string, Look>} */
export let looks = {};

/**
 * The class that gives an element a situation's look.
 * @param {string} situation
 */
export const lookClass = (situation) => `look ${situation.replace(".", "-")}`;

/**
 * An alarm that waits for an operator keeps its look even when its signal is in doubt.
 * @param {Row} row
 */
export function situationOf(row) {
  if (row.phase === "new") return `${row.priority}.new`;
  if (row.validity !== "valid") return row.validity;
  return row.phase ? `${row.priority}.${row.phase}` : "event";
}

/** @param {[string, Look]} entry */
function rules([situation, { text, background, blink }]) {
  const selector = `.look.${CSS.escape(situation.replace(".", "-"))}`;
  const steady = `${selector} { color: ${text}; background: ${background} }`;
  const swapped = `.blink ${selector} { color: ${background}; background: ${text} }`;
  return blink ? steady + swapped : steady;
}

export async function readLooks() {
  /** @type {Settings} */
  const settings = await get("settings");
  if (JSON.stringify(settings.looks) === JSON.stringify(looks)) return;
  looks = settings.looks;
  sheet.replaceSync(Object.entries(looks).map(rules).join("\n"));
}

export function followLooks() {
  poll(readLooks, 3000);
  // One beat for the whole page keeps every row in step.
  setInterval(() => document.body.classList.toggle("blink"), BLINK_MS);
}
