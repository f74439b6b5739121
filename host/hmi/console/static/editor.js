// A text box with line numbers, which can mark lines and jump to one.

import { el } from "./dom.js";

/** @param {string} label */
export function makeEditor(label) {
  const numbers = el("pre", { ariaHidden: "true" });
  const area = el("textarea", { ariaLabel: label, wrap: "off", spellcheck: false });
  /** @type {Set<number>} */
  let marked = new Set();
  let numbered = 0;
  // A text box knows only LF. A file keeps its own line ends, or every line would differ.
  let lineEnd = "\n";

  const lines = () => area.value.split("\n");
  const follow = () => (numbers.scrollTop = area.scrollTop);

  function renumber() {
    numbered = lines().length;
    numbers.replaceChildren();
    let plain = "";
    for (let line = 1; line <= numbered; line++) {
      if (marked.has(line)) {
        numbers.append(plain, el("mark", {}, String(line)));
        plain = "\n";
      } else plain += `${line}\n`;
    }
    numbers.append(plain);
    follow();
  }

  area.onscroll = follow;
  area.addEventListener("input", () => lines().length !== numbered && renumber());

  return {
    element: el("div", { className: "editor" }, numbers, area),
    text: () => area.value.replaceAll("\n", lineEnd),

    /** @param {string} text */
    load(text) {
      lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
      area.value = text;
      marked = new Set();
      renumber();
    },

    /** @param {number[]} faulty */
    mark(faulty) {
      marked = new Set(faulty);
      renumber();
    },

    /** @param {number} line */
    jumpTo(line) {
      const all = lines();
      const start = all.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
      area.focus();
      area.setSelectionRange(start, start + (all[line - 1]?.length ?? 0));
      area.scrollTo(0, line * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 2);
    },
  };
}
