// Every measurement, and the trend of the one that is picked.

import { attempt, button, byId, card, el, empty, fill, table, tag } from "./dom.js";
import { get, insist, poll } from "./api.js";
import { moment, number } from "./format.js";
import { forcedMark } from "./testmode.js";
import { trend } from "./trend.js";
import { among, t } from "./words.js";

/** @param {Point[]} points */
const measured = (points) => points.filter(({ kind }) => kind !== "single" && kind !== "double");

/** @param {Point} point */
function reading({ kind, value, unit, transient }) {
  if (typeof value !== "number") return "–";
  if (kind === "bitstring") return `0x${value.toString(16).toUpperCase().padStart(8, "0")}`;
  return `${number(value)} ${unit ?? ""}${transient ? " ↕" : ""}`;
}

/** @param {Point} point */
function condition({ good, quality, blocked, value, limits }) {
  if (blocked) return tag(t("validity.blocked"), "on");
  if (!good) return tag(quality.map((flag) => among("quality", flag)).join(", "), "warn");
  const passed = ["high_alarm", "low_alarm", "high_warning", "low_warning"].find((name) => {
    const limit = limits?.[name] ?? null;
    return limit !== null && (name.startsWith("high") ? Number(value) > limit : Number(value) < limit);
  });
  if (!passed) return tag(t("normal"));
  return tag(among("limit", passed), passed.endsWith("alarm") ? "bad" : "warn");
}

let points = measured(await insist("points"));
let picked = points[0]?.name;
const chart = el("section", { className: "card", id: "trend" });
const lines = points.map((point) => ({
  name: point.name,
  equipment: point.equipment,
  pick: button(
    point.signal,
    () => {
      picked = point.name;
      return attempt(showTrend);
    },
    { className: "link" },
  ),
  value: el("span", { className: "reading" }),
  state: el("span"),
  time: el("span"),
}));

async function showTrend() {
  const point = points.find(({ name }) => name === picked);
  if (!point) return;
  const samples = await get(`trend?point=${encodeURIComponent(point.name)}`);
  if (point.name !== picked) return;
  for (const { name, pick } of lines) pick.ariaPressed = String(name === picked);
  const title = [point.equipment, point.signal, point.unit].filter(Boolean).join(" · ");
  fill(chart, el("h2", {}, title), trend(point, samples));
}

async function refresh() {
  points = measured(await get("points"));
  // A new configuration may bring other points, and one that is gone must not seem live.
  if (points.map(({ name }) => name).join() !== lines.map(({ name }) => name).join()) location.reload();
  const byName = new Map(points.map((point) => [point.name, point]));
  for (const line of lines) {
    const point = byName.get(line.name);
    if (!point) continue;
    fill(line.value, reading(point));
    const mark = forcedMark(point.name);
    const markSaysAll = mark !== "" && point.quality.join() === "forced";
    fill(line.state, markSaysAll ? "" : condition(point), " ", mark);
    fill(line.time, point.time ? moment(point.time) : "–");
  }
  await showTrend();
}

if (points.length === 0) byId("content").append(card(t("page.measurements"), empty(t("none"))));
else {
  const headings = [
    t("column.equipment"),
    t("column.signal"),
    t("value"),
    t("column.state"),
    t("column.time"),
  ];
  const rows = lines.map(({ equipment, pick, value, state, time }) => [equipment, pick, value, state, time]);
  byId("content").append(chart, el("section", { className: "card scrolls" }, table(headings, rows)));
  poll(refresh);
}
