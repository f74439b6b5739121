// The site file: edit, check, apply on trial, then confirm or roll back.

import { get, insist, poll, post, watched } from "./api.js";
import {
  ask,
  button,
  byId,
  card,
  download,
  el,
  field,
  fill,
  notify,
  numberInput,
  pickFile,
  table,
  tag,
} from "./dom.js";
import { makeEditor } from "./editor.js";
import { countdown, moment } from "./format.js";
import { effects, listed, review } from "./review.js";
import { among, t } from "./words.js";

const TRIAL_MINUTES = 5;

/** @type {Running} */
let running = await insist("config");
const editor = makeEditor(t("config.file"));
/** The version that the editor's text was made from, and the last text that the unit has a copy of. */
let base = { version: running.version, text: "" };
let suggestedNote = "";
/** What the last import said, which stays above each check of its text. @type {HTMLElement[]} */
let imported = [];
let historyOf = "";
let asked = 0;

const edited = () => editor.text() !== base.text;

const standing = el("span", { id: "standing", className: "toolbar" });
const findings = el("div", { id: "review", className: "fields" });
const history = el("div", { id: "history" });
const trialWords = el("strong", { role: "alert" });
const trialLeft = el("span", { role: "timer" });
const showTimeLeft = countdown(trialLeft);
const trial = el(
  "section",
  { id: "trial", className: "card attention" },
  trialWords,
  trialLeft,
  button(t("config.roll_back"), () => endTrial("rollback", t("config.rolled_back"))),
  button(t("command.confirm"), () => endTrial("confirm", t("config.confirmed")), { className: "primary" }),
);
const overtaken = el(
  "section",
  { className: "card attention" },
  el("strong", {}, t("config.overtaken")),
  button(t("config.keep_mine"), () => {
    base = { version: running.version, text: running.text };
    show();
    return check();
  }),
);
const apply = button(`${t("apply")}…`, offerToApply, { className: "primary" });
const discard = button(t("config.discard"), () => replacing(loadRunning));

function show() {
  const changed = edited();
  const version = t("config.runs", { version: running.version });
  fill(standing, version, changed ? tag(t("config.edited"), "warn") : "");
  trial.hidden = !running.trial;
  if (running.trial) fill(trialWords, t("config.trial", { version: running.trial.version }));
  overtaken.hidden = base.version === running.version;
  apply.disabled = !changed || Boolean(running.trial) || !overtaken.hidden;
  discard.disabled = !changed;
}

function loadRunning() {
  editor.load(running.text);
  base = { version: running.version, text: editor.text() };
  suggestedNote = "";
  imported = [];
  findings.classList.remove("outdated");
  findings.replaceChildren(el("p", { className: "quiet" }, t("config.help")));
  show();
}

/**
 * Puts another text in the editor, and checks it.
 * @param {string} text
 * @param {string} note
 * @param {HTMLElement[]} remarks
 * @param {number} version The one that ran when the text was made.
 */
function propose(text, note, remarks = [], version = running.version) {
  loadRunning();
  editor.load(text);
  base.version = version;
  suggestedNote = note;
  imported = remarks;
  show();
  return check();
}

/**
 * Runs an action that replaces the editor's text, asking first if edits would be lost.
 * @param {() => unknown} action
 */
function replacing(action) {
  if (!edited()) return action();
  return ask(t("config.discard"), [el("p", {}, t("config.discard_help"))], t("config.discard"), action);
}

async function check() {
  const text = editor.text();
  /** @type {Check} */
  const result = await post("config/check", { text });
  findings.replaceChildren(...imported, ...review(result, editor.jumpTo));
  findings.classList.toggle("outdated", text !== editor.text());
  editor.mark(result.faults.map(({ line }) => line ?? 0));
  return { text, result };
}

async function offerToApply() {
  const { version } = base;
  const { text, result } = await check();
  if (!result.sound) throw new Error(t("config.faults", { count: result.faults.length }));
  const note = el("input", { required: true, value: suggestedNote });
  const minutes = numberInput(TRIAL_MINUTES, { required: true, min: "1" });
  const content = [
    ...effects(result),
    field(t("note"), note),
    field(t("config.minutes"), minutes),
    el("p", { className: "quiet" }, t("config.trial_help")),
  ];
  ask(t("config.apply_title"), content, t("apply"), async () => {
    const confirm_within_s = minutes.valueAsNumber * 60;
    await post("config/apply", { text, base: version, note: note.value, confirm_within_s });
    base.text = text;
    await watched(refresh);
  });
}

/**
 * @param {"confirm" | "rollback"} how
 * @param {string} done
 */
async function endTrial(how, done) {
  await post(`config/${how}`, { version: running.trial?.version });
  notify(done);
  await watched(refresh);
}

/** @param {File} file */
async function openFile(file) {
  const bytes = await file.arrayBuffer();
  let text;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new Error(t("config.not_text", { file: file.name }));
  }
  await replacing(() => propose(text, file.name));
}

/** @param {File} file */
async function importList(file) {
  const { version } = running;
  const { text, changes, missing, notes } = await post("pointlist/import", file);
  const kept = el("summary", {}, `${t("config.kept")} (${missing.length})`);
  const remarks = [
    ...listed(t("config.imported"), changes.length > 0 ? changes : [t("none")]),
    ...listed(t("config.not_imported"), notes),
    ...(missing.length > 0 ? [el("details", {}, kept, missing.join(", "))] : []),
  ];
  await replacing(() => propose(text, file.name, remarks, version));
}

/** @param {File} file */
function restore(file) {
  const help = el("p", {}, t("config.restore_help", { file: file.name }));
  ask(t("config.restore"), [help], t("config.restore"), async () => {
    await post("restore", file);
    await watched(refresh);
  });
}

/** @param {Version} version */
function historyRow({ number, author, time, note, state }) {
  const goBack = async () => {
    const { text } = await get(`config/versions/${number}`);
    await replacing(() => propose(text, t("config.back_to", { version: number })));
  };
  const ariaLabel = t("config.back_to", { version: number });
  return [
    String(number),
    el("div", {}, note, el("div", { className: "quiet" }, `${author} · ${moment(time)}`)),
    tag(among("version", state), state === "trial" ? "warn" : ""),
    number === running.version
      ? tag(t("config.running"), "on")
      : button(t("config.go_back"), goBack, { className: "link", ariaLabel }),
  ];
}

async function refresh() {
  const turn = ++asked;
  /** @type {Running} */
  const now = await get("config");
  if (turn !== asked) return;
  if (running.trial && now.version < running.version) notify(t("config.rolled_back"));
  running = now;
  showTimeLeft(now.trial?.remaining_s ?? null);
  if (base.version !== now.version && (!edited() || editor.text() === now.text)) loadRunning();
  show();
  const state = `${now.version} ${Boolean(now.trial)}`;
  if (state === historyOf) return;
  /** @type {Version[]} */
  const versions = await get("config/versions");
  if (turn !== asked) return;
  historyOf = state;
  const headings = ["#", t("config.note_and_author"), t("column.state"), ""];
  history.replaceChildren(table(headings, versions.map(historyRow)));
}

const toolbar = el(
  "div",
  { className: "toolbar" },
  button(t("config.check"), check),
  apply,
  discard,
  standing,
  button(`${t("config.open")}…`, () => pickFile(".toml", openFile)),
  button(t("download"), () => download(URL.createObjectURL(new Blob([editor.text()])), "site.toml")),
  button(`${t("config.import")}…`, () => pickFile(".xlsx,.csv,.txt", importList)),
  button(t("config.backup"), () => download("/api/backup")),
  button(`${t("config.restore")}…`, () => pickFile("", restore)),
);
const side = el(
  "div",
  { className: "pile" },
  card(t("config.review"), findings),
  card(t("config.history"), history),
);
byId("content").append(trial, overtaken, toolbar, el("div", { className: "bench" }, editor.element, side));

editor.element.addEventListener("input", () => {
  findings.classList.add("outdated");
  show();
});
addEventListener("beforeunload", (event) => edited() && event.preventDefault());
loadRunning();
poll(refresh, 2000);
