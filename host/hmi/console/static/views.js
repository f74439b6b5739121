// A view is a filter and a sort. These forms make, save and recall one.

import { call, get } from "./api.js";
import { ask, button, choice, el, field, notify, table, tell } from "./dom.js";
import { COLUMNS, PRIORITIES } from "./format.js";
import { among, t } from "./words.js";

const MAX_CONDITIONS = 8;
/** @type {Record<string, string>} */
const HINTS = {
  date: "dd/mm/yyyy",
  time: "hh-mm-ss.ttt",
  cause: "S, IG, NE",
  priority: PRIORITIES.map((each) => among("priority", each)).join(", "),
};

/** @param {string} name */
const savedPath = (name) => `filters/${encodeURIComponent(name)}`;

/** @param {Condition} condition */
const shownValue = ({ column, value }) => (column === "priority" ? among("priority", value) : value);

/** @param {View} view */
export function describe({ filter, sort }) {
  const conditions = filter.flatMap((condition, index) => [
    ...(index > 0 ? [among("join", condition.join)] : []),
    ...(condition.not ? [t("filter.not")] : []),
    `${among("column", condition.column)} ${condition.operator} "${shownValue(condition)}"`,
  ]);
  const keys = sort.map((key) => `${among("column", key.column)} ${key.descending ? "↓" : "↑"}`);
  const filtered =
    filter.length > 0 ? t("filter.active", { filter: conditions.join(" ") }) : t("filter.none");
  return keys.length > 0 ? `${filtered} · ${t("sort.active", { sort: keys.join(", ") })}` : filtered;
}

/**
 * Narrows a filter to a cell's value. One that cannot take another AND is replaced.
 * @param {Condition[]} filter
 * @param {Column} column
 * @param {string} value
 */
export function narrowed(filter, column, value) {
  const room = filter.length < MAX_CONDITIONS && filter.every(({ join }) => join !== "or");
  return [...(room ? filter : []), { join: "and", not: false, column, operator: "=", value }];
}

/**
 * A click on a heading sorts up, then down, then not at all.
 * @param {SortKey[]} sort
 * @param {Column} column
 */
export function nextSort(sort, column) {
  if (sort.length !== 1 || sort[0].column !== column) return [{ column, descending: false }];
  return sort[0].descending ? [] : [{ column, descending: true }];
}

/**
 * @param {Condition | undefined} given
 * @param {number} index
 */
function conditionLine(given, index) {
  const join = choice("join", ["and", "or"], given?.join ?? "and", { ariaLabel: t("filter.join") });
  const not = el("input", { type: "checkbox", checked: given?.not ?? false, ariaLabel: t("filter.not") });
  const column = choice("column", COLUMNS, given?.column ?? "signal", { ariaLabel: t("filter.column") });
  const operator = choice("operator", ["like", "=", "<", ">"], given?.operator ?? "like", {
    ariaLabel: t("filter.operator"),
  });
  const value = el("input", {
    value: given ? shownValue(given) : "",
    size: 34,
    ariaLabel: t("value"),
    autofocus: index === 0,
  });
  const hint = () => (value.placeholder = HINTS[column.value] ?? "");
  hint();
  column.onchange = () => {
    hint();
    operator.value = column.value in HINTS ? "=" : "like";
  };
  /** @returns {Condition[]} */
  const read = () => {
    if (value.value === "") return [];
    const priority = PRIORITIES.find(
      (each) => among("priority", each).toLowerCase() === value.value.toLowerCase(),
    );
    return [
      {
        join: join.value,
        not: not.checked,
        column: /** @type {Column} */ (column.value),
        operator: operator.value,
        value: (column.value === "priority" && priority) || value.value,
      },
    ];
  };
  return { cells: [index > 0 ? join : "", not, column, operator, value], read };
}

/**
 * @param {View} view
 * @param {(view: View) => unknown} apply
 */
export function askFilter(view, apply) {
  const length = Math.min(MAX_CONDITIONS, Math.max(3, view.filter.length + 1));
  const lines = Array.from({ length }, (_, index) => conditionLine(view.filter[index], index));
  const headings = ["", t("filter.not"), t("filter.column"), t("filter.operator"), t("value")];
  const content = [
    table(
      headings,
      lines.map(({ cells }) => cells),
    ),
    el("p", { className: "quiet" }, t("filter.help")),
  ];
  ask(t("filter"), content, t("apply"), () =>
    apply({ ...view, filter: lines.flatMap(({ read }) => read()) }),
  );
}

/**
 * @param {View} view
 * @param {(view: View) => unknown} apply
 */
export function askSort(view, apply) {
  const lines = [0, 1, 2].map((index) => [
    choice("column", ["", ...COLUMNS], view.sort[index]?.column ?? "", { ariaLabel: t("filter.column") }),
    choice("order", ["up", "down"], view.sort[index]?.descending ? "down" : "up", {
      ariaLabel: t("sort.order"),
    }),
  ]);
  const read = () =>
    lines
      .filter(([column]) => column.value)
      .map(([column, order]) => ({
        column: /** @type {Column} */ (column.value),
        descending: order.value === "down",
      }));
  const rows = lines.map((line, index) => [String(index + 1), ...line]);
  ask(t("sort"), [table(["", t("filter.column"), t("sort.order")], rows)], t("apply"), () =>
    apply({ ...view, sort: read() }),
  );
}

/** @param {View} view */
export function askSave(view) {
  const name = el("input", { required: true });
  ask(
    t("view.save"),
    [el("p", { className: "quiet" }, describe(view)), field(t("name"), name)],
    t("save"),
    async () => {
      await call("PUT", savedPath(name.value), view);
      notify(t("saved"));
    },
  );
}

/** @param {(view: View) => unknown} apply */
export async function askSaved(apply) {
  /** @type {SavedView[]} */
  const saved = await get("filters");
  const rows = saved.map(({ name, filter, sort }) => [
    button(name, () => {
      box.close();
      return apply({ filter, sort });
    }),
    describe({ filter, sort }),
    button(t("delete"), async () => {
      await call("DELETE", savedPath(name));
      box.close();
      await askSaved(apply);
    }),
  ]);
  const box = tell(t("view.saved"), table([t("name"), t("filter"), ""], rows));
}
