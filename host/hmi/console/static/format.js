// Dates, times and numbers as the lists write them, in the site's zone.

import { session } from "./api.js";
import { among, language, t } from "./words.js";

export const PRIORITIES = ["event", "warning", "alarm", "major"];

/** @type {Column[]} */
export const COLUMNS = ["date", "time", "equipment", "signal", "state", "priority", "cause"];

const timeZone = session.time_zone;
const dates = new Intl.DateTimeFormat("en-GB", {
  timeZone,
  day: "2-digit",
  month: "2-digit",
  year: "numeric",
});
const times = new Intl.DateTimeFormat("en-GB", {
  timeZone,
  hourCycle: "h23",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
});
const numbers = new Intl.NumberFormat(language, { maximumFractionDigits: 3 });

/**
 * `dd/mm/yyyy`
 * @param {string | number} instant
 */
export const date = (instant) => dates.format(new Date(instant));

/**
 * `hh-mm-ss.ttt`
 * @param {string | number} instant
 */
export const time = (instant) => times.format(new Date(instant)).replaceAll(":", "-");

/**
 * `hh-mm-ss`
 * @param {string | number} instant
 */
export const clock = (instant) => time(instant).slice(0, 8);

/** @param {string | number} instant */
export const moment = (instant) => `${date(instant)} ${clock(instant)}`;

/** @param {number} value */
export const number = (value) => numbers.format(value);

/**
 * A cell as the API's filters name it.
 * @param {Row} row
 * @param {Column} column
 */
export function cellValue(row, column) {
  if (column === "date") return date(row.time);
  return column === "time" ? time(row.time) : row[column];
}

/**
 * A cell as it is read. Doubt is marked in text, so that it survives printing.
 * @param {Row} row
 * @param {Column} column
 */
export function cellText(row, column) {
  const value = cellValue(row, column);
  if (column === "priority") return among("priority", value);
  if (column === "time" && !row.time_valid) return `${value} ?`;
  if (column === "state" && row.validity !== "valid") return `${value} [${among("validity", row.validity)}]`;
  return value;
}

/**
 * `12 min 05 s`
 * @param {number} seconds
 */
export function duration(seconds) {
  const whole = Math.max(0, Math.ceil(seconds));
  return `${Math.floor(whole / 60)} min ${String(whole % 60).padStart(2, "0")} s`;
}

/**
 * Counts down in an element between the unit's reports. Returns the function that takes a report.
 * @param {HTMLElement} element
 */
export function countdown(element) {
  /** @type {number | null} */
  let end = null;
  const tick = () => {
    const text = end === null ? "" : t("time_left", { time: duration((end - performance.now()) / 1000) });
    if (element.textContent !== text) element.textContent = text;
  };
  setInterval(tick, 250);
  return (/** @type {number | null} */ seconds) => {
    const reported = seconds === null ? null : performance.now() + seconds * 1000;
    // Reports are rounded and come late, and following each would make the count stutter.
    if (reported === null || end === null || Math.abs(reported - end) > 1500) end = reported;
    tick();
  };
}
