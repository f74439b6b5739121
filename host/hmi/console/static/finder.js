// A long table, searched and shown a page at a time. Its rows stay in place while their values
// change, so that a refresh takes neither the focus nor a click.

import { button, el, empty, fill, table } from "./dom.js";
import { number } from "./format.js";
import { t } from "./words.js";

const PAGE_ROWS = 50;

/** @param {string} text */
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * @template Item
 * @param {object} shape
 * @param {string[]} shape.headings
 * @param {(item: Item) => string} shape.key
 * @param {(item: Item) => string} shape.words What the search looks in.
 * @param {(item: Item) => Content[][]} shape.cells A cell is replaced only if its markup differs.
 * @param {() => void} [shape.onTurn] Told when a search or the pager brings other rows.
 */
export function makeFinder({ headings, key, words, cells, onTurn }) {
  /** @type {Item[]} */
  let items = [];
  /** @type {Item[]} */
  let shown = [];
  let page = 0;
  /** @type {string | undefined} */
  let shownKeys;

  /** @param {number} to */
  function turn(to) {
    page = to;
    draw();
    results.scrollTop = 0;
    onTurn?.();
  }
  const label = t("search");
  const search = el("input", { type: "search", size: 32, placeholder: label, ariaLabel: label });
  search.oninput = () => turn(0);
  const count = el("span", { className: "quiet" });
  const previous = button("‹", () => turn(page - 1), { ariaLabel: t("list.previous") });
  const next = button("›", () => turn(page + 1), { ariaLabel: t("list.next") });
  const results = el("section", { className: "card scrolls found" });

  function matching() {
    const wanted = plain(search.value).split(/\s+/).filter(Boolean);
    if (wanted.length === 0) return items;
    return items.filter((item) => {
      const text = plain(words(item));
      return wanted.every((word) => text.includes(word));
    });
  }

  function draw() {
    const found = matching();
    const pages = Math.max(1, Math.ceil(found.length / PAGE_ROWS));
    page = Math.min(page, pages - 1);
    previous.disabled = page === 0;
    next.disabled = page === pages - 1;
    const rows = t("list.rows", { matching: number(found.length), total: number(items.length) });
    fill(count, `${rows} · ${t("list.page", { page: page + 1, pages })}`);

    shown = found.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    const keys = JSON.stringify(shown.map(key));
    if (keys !== shownKeys) {
      const blank = shown.map(() => headings.map(() => ""));
      results.replaceChildren(shown.length > 0 ? table(headings, blank) : empty(t("list.no_match")));
      shownKeys = keys;
    }
    results.querySelectorAll("tbody tr").forEach((row, index) => {
      cells(shown[index]).forEach((content, column) => fill(row.children[column], ...content));
    });
  }

  return {
    search,
    pager: el("div", { className: "toolbar" }, previous, next, count),
    results,
    shown: () => shown,
    /** @param {Item[]} fresh */
    show(fresh) {
      items = fresh;
      draw();
    },
  };
}
