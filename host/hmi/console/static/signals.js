// Administration of each signal's priority, limits and blocking.

import { get, insist, post } from "./api.js";
import { ask, button, byId, choice, el, field, notify, numberInput, table, tag } from "./dom.js";
import { number, PRIORITIES } from "./format.js";
import { forcedMark, onForced } from "./testmode.js";
import { LIMITS } from "./trend.js";
import { among, t } from "./words.js";

const MAX_SHOWN = 300;

/** @type {Point[]} */
let points = await insist("points");
const search = el("input", {
  type: "search",
  size: 40,
  placeholder: t("search"),
  ariaLabel: t("search"),
  oninput: show,
});
const count = el("span", { className: "quiet" });
const results = el("section", { className: "card scrolls" });

/** @param {Point} point */
function edit(point) {
  const priority = choice("priority", PRIORITIES, point.priority ?? "event");
  const blocked = el("input", { type: "checkbox", checked: point.blocked });
  const names = ["analog", "step"].includes(point.kind) ? [...LIMITS, "hysteresis"] : [];
  const limits = names.map((name) => numberInput(point.limits?.[name], { name, step: "any" }));
  const typed = () =>
    Object.fromEntries(
      limits.filter(({ value }) => value !== "").map((input) => [input.name, input.valueAsNumber]),
    );
  const before = JSON.stringify(typed());
  const content = [
    el("p", { className: "quiet" }, `${point.equipment} · ${point.name}`),
    field(t("column.priority"), priority),
    el("div", { className: "pair" }, ...limits.map((input) => field(among("limit", input.name), input))),
    el("label", { className: "tick" }, blocked, t("signals.block")),
  ];
  /**
   * @param {string} setting
   * @param {unknown} value
   */
  const set = (setting, value) => post("settings", { setting, point: point.name, value });
  ask(point.signal, content, t("save"), async () => {
    if (JSON.stringify(typed()) !== before) await set("limits", typed());
    if (priority.value !== (point.priority ?? "event")) await set("priority", priority.value);
    if (blocked.checked !== point.blocked) await set("blocked", blocked.checked);
    points = await get("points");
    show();
    notify(t("saved"));
  });
}

/** @param {Point} point */
function limitsText({ limits }) {
  const given = LIMITS.map((name) => limits?.[name] ?? null);
  if (given.every((limit) => limit === null)) return "";
  return given.map((limit) => (limit === null ? "–" : number(limit))).join(" / ");
}

function show() {
  const wanted = search.value.toLowerCase();
  const found = points.filter(({ name, equipment, signal }) =>
    `${name} ${equipment} ${signal}`.toLowerCase().includes(wanted),
  );
  const rows = found
    .slice(0, MAX_SHOWN)
    .map((point) => [
      point.equipment,
      point.signal,
      point.name,
      among("priority", point.priority ?? "event"),
      limitsText(point),
      el("span", {}, point.blocked ? tag(t("validity.blocked"), "on") : "", " ", forcedMark(point.name)),
      button(t("edit"), () => edit(point), { className: "link" }),
    ]);
  count.textContent = t("list.rows", { matching: number(rows.length), total: number(points.length) });
  results.replaceChildren(
    table(
      [t("column.equipment"), t("column.signal"), t("name"), t("column.priority"), t("limits"), "", ""],
      rows,
    ),
  );
}

byId("content").append(el("div", { className: "toolbar" }, search, count), results);
show();
onForced(show);
