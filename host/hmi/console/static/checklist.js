// The point-by-point test: what the unit reads, what it sends, and what the centre received.

import { call, get, insist, mayOperate, poll, post, session, watched } from "./api.js";
import { ask, button, byId, choice, el, field, fill, tag } from "./dom.js";
import { makeFinder } from "./finder.js";
import { moment, number } from "./format.js";
import { forcedMark } from "./testmode.js";
import { among, t } from "./words.js";

const MAX_CHARACTERS = 500;

/** @type {Checklist} */
let checklist = await insist("checklist");
let asked = 0;

/** @param {ChecklistRow} row */
function outcome({ result }) {
  if (!result) return "untested";
  return result.passed ? "passed" : "failed";
}

/** @param {string} text */
const aside = (text) => el("div", { className: "quiet" }, text);
/** @param {string} item */
const path = (item) => `checklist/items/${encodeURIComponent(item)}`;
/** @param {string} item */
const rowOf = (item) => checklist.rows.find((row) => row.item === item);

/** The values in the open verdict, which stay live because the unit records those of the moment. */
const present = el("dl");

function showPresent() {
  const row = rowOf(present.dataset.item ?? "");
  if (!row) return;
  const pairs = [
    [t("checklist.local"), row.local || "–"],
    [t("checklist.sent"), row.sent || "–"],
  ];
  const lines = pairs.map(([term, value]) => el("div", {}, el("dt", {}, term), el("dd", {}, value)));
  fill(present, ...lines);
}

/**
 * @param {string} item
 * @param {boolean} passed
 */
function recordVerdict(item, passed) {
  const row = rowOf(item);
  const received = el("input", { maxLength: MAX_CHARACTERS, value: row?.result?.received ?? "" });
  const note = el("input", { maxLength: MAX_CHARACTERS, value: row?.result?.note ?? "" });
  present.dataset.item = item;
  showPresent();
  const content = [
    aside(row?.description ?? ""),
    present,
    field(t("checklist.received"), received),
    field(t("note"), note),
  ];
  ask(item, content, passed ? t("checklist.pass") : t("checklist.fail"), async () => {
    await call("PUT", path(item), { passed, received: received.value, note: note.value });
    await watched(refresh);
  });
}

/** @param {string} item */
function clear(item) {
  ask(item, [el("p", {}, t("checklist.clear_help"))], t("checklist.clear"), async () => {
    await call("DELETE", path(item));
    await watched(refresh);
  });
}

function startAgain() {
  const title = el("input", { required: true });
  const content = [el("p", {}, t("checklist.new_help")), field(t("report.title"), title)];
  ask(t("checklist.new"), content, t("checklist.new"), async () => {
    await post("checklist", { title: title.value });
    await watched(refresh);
  });
}

/** @param {ChecklistRow} row */
function verdict(row) {
  if (!row.result) return ["–"];
  const { passed, received, note, operator, time } = row.result;
  return [
    tag(among("outcome", outcome(row)), passed ? "on" : "bad"),
    ` ${[received, note].filter(Boolean).join(" · ")}`,
    aside(`${operator} · ${moment(time)}`),
  ];
}

const finder = makeFinder({
  headings: [
    t("checklist.item"),
    t("checklist.addresses"),
    t("checklist.local"),
    t("checklist.sent"),
    t("checklist.result"),
    "",
    "",
  ],
  key: (/** @type {ChecklistRow} */ row) => row.item,
  words: (row) => `${row.item} ${row.description} ${row.addresses}`,
  cells: (row) => [
    [row.item, row.description === row.item ? "" : aside(row.description)],
    [row.addresses],
    [el("span", { className: "reading" }, row.local || "–"), " ", forcedMark(row.item)],
    [el("span", { className: "reading" }, row.sent || "–")],
    verdict(row),
    [
      button(t("checklist.pass"), () => recordVerdict(row.item, true), { disabled: !mayOperate }),
      " ",
      button(t("checklist.fail"), () => recordVerdict(row.item, false), { disabled: !mayOperate }),
    ],
    row.result && mayOperate
      ? [button(t("checklist.clear"), () => clear(row.item), { className: "link" })]
      : [],
  ],
  onTurn: () => watched(refresh),
});
const heading = el("div");
const bar = el("progress", { ariaLabel: t("checklist.progress") });
const progress = el("span", { id: "progress", className: "toolbar" });
const which = choice("outcome", ["all", "untested", "passed", "failed"], "all", {
  ariaLabel: t("checklist.result"),
  onchange() {
    show();
    watched(refresh);
  },
});

function show() {
  const { title, started, rows } = checklist;
  const done = rows.filter(({ result }) => result).length;
  const failed = rows.filter((row) => outcome(row) === "failed").length;
  const since = started ? t("checklist.started", { time: moment(started) }) : "";
  fill(heading, el("h2", {}, title || t("page.checklist")), aside(since));
  Object.assign(bar, { max: Math.max(1, rows.length), value: done });
  fill(
    progress,
    t("checklist.done", { done: number(done), total: number(rows.length) }),
    failed > 0 ? tag(t("checklist.failures", { count: number(failed) }), "bad") : "",
  );
  finder.show(rows.filter((row) => which.value === "all" || which.value === outcome(row)));
  showPresent();
}

/** Reads the rows that are in sight, and the whole list only if a verdict or the site has changed. */
async function read() {
  const inSight = new Set([present.dataset.item, ...finder.shown().map((row) => row.item)]);
  const known = checklist;
  const places = known.rows.flatMap((row, place) => (inSight.has(row.item) ? [place] : []));
  /** @type {Checklist} */
  const part = await get(`checklist?rows=${encodeURIComponent(JSON.stringify(places))}`);
  if (part.revision !== known.revision) return get("checklist");
  const fresh = new Map(part.rows.map((row) => [row.item, row]));
  // The other rows lose their values, so that an old one never passes for the present one.
  const rows = known.rows.map((row) => fresh.get(row.item) ?? { ...row, local: null, sent: null });
  return { ...part, rows };
}

async function refresh() {
  const turn = ++asked;
  const fresh = await read();
  if (turn !== asked) return;
  checklist = fresh;
  show();
}

const report = el("a", { href: "/api/checklist/report", target: "_blank", className: "button" }, t("report"));
const restart = session.role === "administrator" ? button(`${t("checklist.new")}…`, startAgain) : "";
byId("content").append(
  el("section", { className: "card strip" }, heading, bar, progress, restart, report),
  el("div", { className: "toolbar" }, finder.search, which, finder.pager),
  finder.results,
);
show();
poll(refresh);
