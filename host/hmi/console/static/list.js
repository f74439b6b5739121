// The page of a list: alarms, events, states, the archive or an offline file.

import { get, insist, mayOperate, pause, post, sessionEnded, watched } from "./api.js";
import { attempt, byId, download, fill, notify } from "./dom.js";
import { cellValue, number } from "./format.js";
import { Grid } from "./grid.js";
import { onLive } from "./live.js";
import { menuIsOpen, offer } from "./menu.js";
import { askReport, preview } from "./report.js";
import { showStackBar, stackPath, watchedStack } from "./stack.js";
import { askFilter, askSave, askSaved, askSort, describe, narrowed, nextSort } from "./views.js";
import { among, t } from "./words.js";

const PAGE_ROWS = 100;
const MAX_ROWS = 10_000;
const IDS_PER_REQUEST = 1000;
/** The rest between refreshes, which leaves the browser time for the user during a flood. */
const REST_MS = 250;

const list = document.body.dataset.page ?? "";
const file = /** @type {HTMLSelectElement} */ (byId("file"));
/** @type {View} */
let view = { filter: [], sort: [] };
let offset = 0;
/** @type {Page} */
let page = { rows: [], matching: 0, total: 0 };
/** Counts the user's requests, so that a late answer to an earlier one is dropped. */
let turn = 0;
let due = false;

const grid = new Grid(
  (column) => attempt(() => apply({ ...view, sort: nextSort(view.sort, column) })),
  showStatus,
);
const hasSource = () => list !== "files" || file.value !== "";
const isPlain = () => view.filter.length + view.sort.length === 0;

/**
 * @param {View} wanted
 * @param {Record<string, string | number>} extra
 */
function address({ filter, sort }, extra) {
  const query = new URLSearchParams({ filter: JSON.stringify(filter), sort: JSON.stringify(sort) });
  for (const [key, value] of Object.entries(extra)) query.set(key, String(value));
  const stack = watchedStack();
  if (list === "alarms" && stack) query.set("stack", stack.name);
  return `${list === "files" ? `files/${encodeURIComponent(file.value)}` : list}?${query}`;
}

/**
 * @param {View} wanted
 * @returns {Promise<Page>}
 */
async function read(wanted, from = 0, limit = MAX_ROWS) {
  if (!hasSource()) return { rows: [], matching: 0, total: 0 };
  return get(address(wanted, { offset: from, limit }));
}

/**
 * @param {Page} fresh
 * @param {boolean} inPlace
 */
function show(fresh, inPlace) {
  page = fresh;
  byId("loading").hidden = true;
  const complete = page.rows.length === page.matching;
  const held = inPlace && !grid.showInPlace(page.rows, complete);
  if (!inPlace) grid.show(page.rows, complete);
  byId("held").hidden = !held;
  due ||= held;
  byId("empty").hidden = grid.rows.length > 0;
  if (!hasSource()) fill(byId("empty"), t("file.none"));
  else fill(byId("empty"), page.total > 0 ? t("list.no_match") : t("list.empty"));
}

/**
 * Shows another view or page. One that the unit refuses changes nothing.
 * @param {View} wanted
 */
async function apply(wanted, from = 0) {
  const mine = ++turn;
  const fresh = await read(wanted, from, PAGE_ROWS);
  if (mine !== turn) return;
  turn++;
  const changed = wanted !== view;
  [view, offset, due] = [wanted, from, true];
  show(fresh, false);
  if (changed) grid.select([]);
  grid.showSort(view.sort);
  byId("scroller").scrollTop = 0;
}

async function refresh() {
  const mine = turn;
  const fresh = await read(view, offset, PAGE_ROWS);
  if (mine !== turn) due = true;
  else if (offset > 0 && fresh.rows.length === 0) await apply(view);
  else show(fresh, grid.aimedAt || menuIsOpen());
}

function showStatus() {
  const counts = [t("list.rows", { matching: number(page.matching), total: number(page.total) })];
  if (grid.cursorIndex >= 0) counts.push(t("list.row", { row: number(offset + grid.cursorIndex + 1) }));
  if (grid.selected.size > 0) counts.push(t("list.selected", { count: number(grid.selected.size) }));
  fill(byId("counts"), counts.join(" · "));
  fill(byId("view"), describe(view));
  byId("view").classList.toggle("active", view.filter.length > 0);
  const pages = Math.max(1, Math.ceil(page.matching / PAGE_ROWS));
  fill(byId("pages"), t("list.page", { page: number(offset / PAGE_ROWS + 1), pages: number(pages) }));
  byId("previous").toggleAttribute("disabled", offset === 0);
  byId("next").toggleAttribute("disabled", offset + PAGE_ROWS >= page.matching);
  enableActions();
}

async function selectAll() {
  const { rows } = page.matching > PAGE_ROWS ? await read(view) : grid;
  grid.select(rows.map((row) => row.id));
}

async function acknowledge() {
  if (!mayOperate) throw new Error(t("role.needs_operator"));
  if (!watchedStack()?.mine) throw new Error(t("stack.needed"));
  const [ids, path] = [[...grid.selected], stackPath("acknowledge")];
  let count = 0;
  while (ids.length > 0) count += (await post(path, { ids: ids.splice(0, IDS_PER_REQUEST) })).acknowledged;
  notify(t("list.acknowledged", { count: number(count) }));
  grid.select([]);
}

function filterBySelection() {
  const column = grid.cursor?.column ?? "signal";
  const value = cellValue(grid.rows[grid.cursorIndex], column);
  return apply({ ...view, filter: narrowed(view.filter, column, value) });
}

function exportCsv() {
  download(`/api/${address(view, { format: "csv" })}`);
}

function reportSource() {
  const detail = list === "alarms" ? watchedStack()?.name : file?.value;
  return { name: [among("page", list), detail].filter(Boolean).join(" · "), view, read };
}

const anySelected = () => grid.selected.size > 0;
const enableActions = offer(grid.table, [
  list === "alarms"
    ? [
        {
          label: t("acknowledge"),
          run: acknowledge,
          enabled: () => mayOperate && anySelected(),
          primary: true,
        },
      ]
    : [],
  [
    { label: t("list.select_all"), run: selectAll },
    { label: t("list.select_none"), run: () => grid.select([]), enabled: anySelected },
  ],
  [
    { label: t("filter.by_selection"), run: filterBySelection, enabled: () => grid.cursorIndex >= 0 },
    { label: `${t("filter")}…`, run: () => askFilter(view, apply) },
    { label: `${t("sort")}…`, run: () => askSort(view, apply) },
    { label: t("view.reset"), run: () => apply({ filter: [], sort: [] }), enabled: () => !isPlain() },
  ],
  [
    { label: `${t("view.save")}…`, run: () => askSave(view), enabled: () => !isPlain() },
    { label: `${t("view.saved")}…`, run: () => askSaved(apply) },
  ],
  [
    { label: `${t("report")}…`, run: () => askReport(reportSource()) },
    { label: t("report.preview"), run: () => preview(reportSource()) },
    { label: t("report.print"), run: () => preview(reportSource()).then(() => print()) },
    { label: t("list.export"), run: exportCsv, enabled: hasSource },
  ],
]);

grid.table.addEventListener("keydown", (event) => {
  if (event.target !== grid.table) return;
  if (event.key === "a" && (event.ctrlKey || event.metaKey)) attempt(selectAll);
  else if (event.key === "Escape") grid.select([]);
  else if (event.key === "Enter" && list === "alarms" && anySelected()) attempt(acknowledge);
  else return;
  event.preventDefault();
});
byId("previous").onclick = () => attempt(() => apply(view, offset - PAGE_ROWS));
byId("next").onclick = () => attempt(() => apply(view, offset + PAGE_ROWS));

function switchSource() {
  turn++;
  [offset, due] = [0, true];
  grid.show([], true);
}

if (list === "alarms") showStackBar(switchSource);
if (list === "files") {
  /** @type {{name: string, bytes: number}[]} */
  const files = await insist("files");
  file.append(
    ...files.map(({ name, bytes }) => new Option(`${name} (${number(Math.ceil(bytes / 1000))} kB)`, name)),
  );
  file.disabled = files.length === 0;
  file.onchange = switchSource;
  due = true;
} else {
  // A measurement's new value is no event, so it does not show as a change.
  onLive((_, changed) => (due ||= changed || list === "states"));
}

showStatus();
while (!sessionEnded()) {
  if (due) {
    due = false;
    if (!(await watched(refresh))) due = await pause(2000).then(() => true);
  }
  await pause(REST_MS);
}
