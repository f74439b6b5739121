// The table of a list: its columns, its rows, the selection and the current cell.

import { byId, el } from "./dom.js";
import { cellText, COLUMNS } from "./format.js";
import { lookClass, situationOf } from "./looks.js";
import { forcedMark, onForced } from "./testmode.js";
import { among, t } from "./words.js";

const WIDTHS = { date: 96, time: 130, equipment: 350, signal: 310, state: 218, priority: 104, cause: 64 };
const MIN_WIDTH = 48;
/** Rows keep their places for this long after the user last aimed at them. */
const HOLD_MS = 2000;
/** Nobody reacts faster, so a click this soon after rows moved was meant for another row. */
const REACTION_MS = 400;
/** @type {Record<string, [number, number]>} */
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-20, 0],
  PageDown: [20, 0],
  Home: [-Infinity, 0],
  End: [Infinity, 0],
};

/**
 * @param {number} value
 * @param {number} length
 */
const within = (value, length) => Math.max(0, Math.min(length - 1, value));

export class Grid {
  /** @type {Row[]} */
  rows = [];
  /** The ids of the selected rows, on any page. @type {Set<number>} */
  selected = new Set();
  /** @type {{id: number, column: Column} | undefined} */
  cursor;
  table = /** @type {HTMLTableElement} */ (byId("grid"));
  #body = this.table.tBodies[0];
  /** @type {Map<number, HTMLTableRowElement>} */
  #lines = new Map();
  /** @type {number | undefined} */
  #anchor;
  #aimedAt = -Infinity;
  #movedUnderPointerAt = -Infinity;
  #onChange;

  /**
   * @param {(column: Column) => void} onSort
   * @param {() => void} onChange
   */
  constructor(onSort, onChange) {
    this.#onChange = onChange;
    const selector = el("th", { className: "selector", ariaLabel: t("list.selector") });
    this.table.rows[0].append(selector, ...COLUMNS.map((column) => heading(column, onSort)), el("td"));
    this.#body.onpointermove = (event) => {
      if (event.movementX === 0 && event.movementY === 0) return;
      this.#aimedAt = performance.now();
      this.#movedUnderPointerAt = -Infinity;
    };
    this.#body.onmousedown = (event) => this.#press(event);
    // The tick follows the selection, not the other way round.
    this.#body.onclick = () => this.#mark();
    this.table.onkeydown = (event) => event.target === this.table && this.#type(event);
  }

  /** Whether the user is aiming at rows, which must then stay where they are. */
  get aimedAt() {
    return this.rows.length > 0 && performance.now() - this.#aimedAt < HOLD_MS;
  }

  get cursorIndex() {
    return this.rows.findIndex((row) => row.id === this.cursor?.id);
  }

  /**
   * @param {Row[]} rows
   * @param {boolean} complete Whether the view has no other rows.
   */
  show(rows, complete) {
    if (this.#wouldMove(rows)) this.#movedUnderPointerAt = performance.now();
    const ids = new Set(rows.map((row) => row.id));
    for (const [id, line] of this.#lines) {
      if (ids.has(id)) continue;
      line.remove();
      this.#lines.delete(id);
    }
    let place = this.#body.firstElementChild;
    for (const row of rows) {
      const line = this.#lines.get(row.id) ?? newLine();
      this.#lines.set(row.id, line);
      write(line, row);
      if (line === place) place = line.nextElementSibling;
      else this.#body.insertBefore(line, place);
    }
    this.rows = rows;
    if (complete) this.selected = new Set([...this.selected].filter((id) => ids.has(id)));
    this.#mark();
  }

  /**
   * Shows rows if that moves none. Otherwise it refreshes those on show and gives false.
   * @param {Row[]} rows
   * @param {boolean} complete
   */
  showInPlace(rows, complete) {
    const moves = this.#wouldMove(rows);
    const fresh = new Map(rows.map((row) => [row.id, row]));
    if (!moves) this.show(rows, complete);
    else {
      this.rows = this.rows.map((row) => fresh.get(row.id) ?? row);
      this.rows.forEach((row, index) => write(this.#body.rows[index], row));
    }
    return !moves;
  }

  /** @param {number[]} ids */
  select(ids) {
    this.selected = new Set(ids);
    this.#mark();
  }

  /** @param {SortKey[]} sort */
  showSort(sort) {
    COLUMNS.forEach((column, index) => {
      const rank = sort.findIndex((key) => key.column === column);
      const cell = this.table.rows[0].cells[index + 1];
      cell.ariaSort = rank < 0 ? null : sort[rank].descending ? "descending" : "ascending";
      cell.dataset.rank = sort.length > 1 && rank >= 0 ? String(rank + 1) : "";
    });
  }

  /** @param {Row[]} rows */
  #wouldMove(rows) {
    return this.rows.some((row, index) => row.id !== rows[index]?.id);
  }

  #mark() {
    for (const [id, line] of this.#lines) {
      const selected = this.selected.has(id);
      if (line.ariaSelected !== String(selected)) line.ariaSelected = String(selected);
      /** @type {HTMLInputElement} */ (line.cells[0].firstChild).checked = selected;
    }
    byId("cursor")?.removeAttribute("id");
    const cell =
      this.cursor && this.#lines.get(this.cursor.id)?.cells[COLUMNS.indexOf(this.cursor.column) + 1];
    if (cell) cell.id = "cursor";
    this.table.setAttribute("aria-activedescendant", cell ? "cursor" : "");
    this.#onChange();
  }

  /**
   * @param {number} index
   * @param {{extend: boolean, toggle: boolean}} how
   */
  #pick(index, { extend, toggle }) {
    const { id } = this.rows[index];
    const anchor = this.rows.findIndex((row) => row.id === this.#anchor);
    if (!toggle) this.selected.clear();
    if (extend && anchor >= 0) {
      const range = this.rows.slice(Math.min(anchor, index), Math.max(anchor, index) + 1);
      for (const row of range) this.selected.add(row.id);
    } else {
      if (!this.selected.delete(id)) this.selected.add(id);
      this.#anchor = id;
    }
  }

  /** @param {MouseEvent} event */
  #press(event) {
    const cell = /** @type {Element} */ (event.target).closest("td");
    if (!cell) return;
    event.preventDefault();
    this.table.focus({ preventScroll: true });
    this.#aimedAt = performance.now();
    if (this.#aimedAt - this.#movedUnderPointerAt < REACTION_MS) return;
    const index = /** @type {HTMLTableRowElement} */ (cell.parentElement).sectionRowIndex;
    const { id } = this.rows[index];
    this.cursor = { id, column: COLUMNS[cell.cellIndex - 1] ?? "signal" };
    const toggle = event.ctrlKey || event.metaKey || cell.cellIndex === 0;
    const opensMenuOnSelection = event.button === 2 && this.selected.has(id);
    if (!opensMenuOnSelection) this.#pick(index, { extend: event.shiftKey, toggle });
    this.#mark();
  }

  /** @param {KeyboardEvent} event */
  #type(event) {
    const move = event.key === " " ? [0, 0] : MOVES[event.key];
    if (!move || this.rows.length === 0) return;
    event.preventDefault();
    this.#aimedAt = performance.now();
    const index = within(this.cursorIndex + move[0], this.rows.length);
    const column = COLUMNS.indexOf(this.cursor?.column ?? "date") + move[1];
    this.cursor = { id: this.rows[index].id, column: COLUMNS[within(column, COLUMNS.length)] };
    if (event.key === " ") this.#pick(index, { extend: false, toggle: true });
    else if (move[0] && !event.ctrlKey) this.#pick(index, { extend: event.shiftKey, toggle: false });
    this.#mark();
    byId("cursor").scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}

/**
 * @param {Column} column
 * @param {(column: Column) => void} onSort
 */
function heading(column, onSort) {
  const label = el("button", { onclick: () => onSort(column) }, among("column", column));
  const grip = el("span", { className: "grip" });
  const cell = el("th", { scope: "col" }, label, grip);
  const key = `width.${column}`;
  cell.style.width = `${localStorage.getItem(key) ?? WIDTHS[column]}px`;
  /** @param {number} wanted */
  const resize = (wanted) => {
    const width = Math.max(MIN_WIDTH, Math.round(wanted));
    cell.style.width = `${width}px`;
    localStorage.setItem(key, String(width));
  };
  grip.onpointerdown = (start) => {
    const from = cell.offsetWidth;
    grip.setPointerCapture(start.pointerId);
    grip.onpointermove = (event) => resize(from + event.clientX - start.clientX);
  };
  grip.onlostpointercapture = () => (grip.onpointermove = null);
  label.onkeydown = (event) => {
    const step = MOVES[event.key]?.[1];
    if (step) resize(cell.offsetWidth + 16 * step);
  };
  return cell;
}

function newLine() {
  const tick = el("input", { type: "checkbox", tabIndex: -1, ariaLabel: t("list.selector") });
  return el("tr", {}, el("td", { className: "selector" }, tick), ...COLUMNS.map(() => el("td")), el("td"));
}

/** What each line shows, so that an unchanged one costs nothing. @type {WeakMap<Element, string>} */
const written = new WeakMap();

/**
 * @param {HTMLTableRowElement} line
 * @param {Row} row
 */
function write(line, row) {
  const content = JSON.stringify(row);
  if (written.get(line) === content) return;
  written.set(line, content);
  line.className = lookClass(situationOf(row));
  line.dataset.phase = row.phase ?? "";
  line.dataset.priority = row.priority;
  line.cells[0].title = row.phase ? among("phase", row.phase) : "";
  COLUMNS.forEach((column, index) => {
    const cell = line.cells[index + 1];
    cell.textContent = cellText(row, column);
    cell.title = column === "time" && !row.time_valid ? t("list.time_invalid") : cell.textContent;
  });
  line.dataset.point = row.point ?? "";
  if (showsThePresent) markForced(line);
}

/** @param {HTMLTableRowElement} line */
function markForced(line) {
  const cell = line.cells[COLUMNS.indexOf("state") + 1];
  cell.querySelector(".tag")?.remove();
  cell.prepend(forcedMark(line.dataset.point ?? ""));
}

// The other lists tell of the past, when the point may not have been forced.
const showsThePresent = ["alarms", "states"].includes(document.body.dataset.page ?? "");
if (showsThePresent)
  onForced(() => byId("grid").querySelector("tbody")?.querySelectorAll("tr").forEach(markForced));
