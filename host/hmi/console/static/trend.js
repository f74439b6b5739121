// Draws a measurement against time, with its limits. The line breaks where the value was not good.

import { empty } from "./dom.js";
import { clock, number } from "./format.js";
import { among, t } from "./words.js";

export const LIMITS = ["low_alarm", "low_warning", "high_warning", "high_alarm"];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [1280, 230, 70, 1240, 12, 204];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Content[]} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * Round values that enclose all of these.
 * @param {number[]} values
 */
function ticks(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = high - low || Math.abs(high) / 10 || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 4) ?? 10);
  const [first, last] = [Math.ceil(low / step) - 1, Math.floor(high / step) + 1];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * @param {Point} point
 * @param {Sample[]} samples
 */
export function trend(point, samples) {
  const values = samples.flatMap(({ value }) => value ?? []);
  if (values.length === 0) return empty(t("trend.none"));
  const levels = ticks(values);
  const [low, high] = [levels[0], levels[levels.length - 1]];
  const end = Date.parse(samples[samples.length - 1].time);
  const start = Math.min(Date.parse(samples[0].time), end - 60_000);
  const x = (/** @type {number} */ instant) => LEFT + ((RIGHT - LEFT) * (instant - start)) / (end - start);
  const y = (/** @type {number} */ value) => BOTTOM - ((BOTTOM - TOP) * (value - low)) / (high - low);
  /**
   * @param {number} value
   * @param {string} kind
   */
  const rule = (value, kind) => svg("path", { d: `M${LEFT} ${y(value)}H${RIGHT}`, class: kind });

  const chart = svg("svg", {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    class: "trend",
    role: "img",
    "aria-label": point.signal,
  });
  for (const level of levels) {
    chart.append(
      rule(level, "level"),
      svg("text", { x: LEFT - 8, y: y(level) + 4, "text-anchor": "end" }, number(level)),
    );
  }
  for (let part = 0; part <= 6; part++) {
    const instant = start + ((end - start) * part) / 6;
    chart.append(svg("text", { x: x(instant), y: HEIGHT - 6, "text-anchor": "middle" }, clock(instant)));
  }
  for (const name of LIMITS) {
    const limit = point.limits?.[name] ?? null;
    if (limit === null || limit < low || limit > high) continue;
    chart.append(rule(limit, name), svg("text", { x: LEFT + 6, y: y(limit) - 4 }, among("limit", name)));
  }
  const steps = samples.map(({ time, value }, index) => {
    const joined = index > 0 && samples[index - 1].value !== null;
    const at = x(Date.parse(time));
    if (value === null) return joined ? `H${at}` : "";
    return joined ? `H${at}V${y(value)}` : `M${at} ${y(value)}h0`;
  });
  chart.append(svg("path", { d: steps.join(""), class: "value" }));
  return chart;
}
