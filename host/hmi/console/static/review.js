// What the unit says of a site file: its faults, what an apply would interrupt, and the difference.

import { button, el } from "./dom.js";
import { number } from "./format.js";
import { t } from "./words.js";

const MAX_SHOWN = 2000;

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => HTMLElement} show
 */
function first(items, show) {
  const shown = items.slice(0, MAX_SHOWN).map(show);
  const more = items.length - shown.length;
  return more > 0 ? [...shown, el("p", {}, t("config.more", { count: number(more) }))] : shown;
}

/**
 * A heading and its sentences, or nothing if there are none.
 * @param {string} title
 * @param {string[]} sentences
 */
export function listed(title, sentences) {
  if (sentences.length === 0) return [];
  return [el("h3", {}, title), el("ul", {}, ...first(sentences, (text) => el("li", {}, text)))];
}

/** @param {Check} check */
export const effects = (check) =>
  check.effects.length > 0
    ? listed(t("config.effects"), check.effects)
    : [el("p", {}, t("config.no_effects"))];

/** @param {string} diff */
function difference(diff) {
  /** @param {string} text */
  function line(text) {
    if (text.startsWith("+")) return el("ins", {}, text);
    if (text.startsWith("-")) return el("del", {}, text);
    return el("span", { className: text.startsWith("@@") ? "hunk" : "" }, text);
  }
  const lines = diff.slice(Math.max(0, diff.search(/^@@/m))).trimEnd();
  return el("pre", { className: "diff" }, ...first(lines.split(/\r?\n/), line));
}

/**
 * @param {Check} check
 * @param {(line: number) => void} jumpTo
 */
export function review(check, jumpTo) {
  /** @param {string} className */
  const finding =
    (className) =>
    (/** @type {Finding} */ { line, problem, remedy }) =>
      el(
        "div",
        { className },
        line ? button(t("config.line", { line }), () => jumpTo(line), { className: "link" }) : "",
        el("p", {}, problem),
        el("p", { className: "quiet" }, remedy ?? ""),
      );
  const verdict = check.sound ? t("config.sound") : t("config.faults", { count: check.faults.length });
  const head = [
    el("strong", { role: "status" }, verdict),
    ...first(check.faults, finding("problem")),
    ...first(check.warnings, finding("problem caution")),
  ];
  if (!check.diff) return check.sound ? [...head, el("p", {}, t("config.same"))] : head;
  const changes = [el("h3", {}, t("config.difference")), difference(check.diff)];
  return [...head, ...(check.sound ? effects(check) : []), ...changes];
}
