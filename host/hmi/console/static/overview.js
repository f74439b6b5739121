// Is the unit healthy? The verdict comes first, and then what it rests on.

import { get, poll, session } from "./api.js";
import { byId, card, el, empty, fill, table, tag } from "./dom.js";
import { moment, number } from "./format.js";
import { forcedMark } from "./testmode.js";
import { among, t } from "./words.js";

const [verdict, now, cards] = [
  el("div"),
  el("span", { className: "quiet" }),
  el("div", { className: "cards" }),
];
const head = el("section", { id: "verdict" }, verdict, now);
byId("content").append(head, cards);

/** @param {Overview} overview */
function showVerdict({ healthy, problems }) {
  head.className = healthy ? "card" : "card unhealthy";
  const lines = problems.map(({ kind, name }) =>
    el("li", {}, [among("problem", kind), name].filter(Boolean).join(": ")),
  );
  fill(verdict, el("strong", {}, healthy ? t("health.good") : t("health.bad")), el("ul", {}, ...lines));
}

/** @param {Overview} overview */
function masters({ masters }) {
  const unheard = masters.every(({ connected }) => !connected);
  const rows = masters.map(({ name, protocol, connected, behind, lost }) => [
    name,
    among("protocol", protocol),
    connected ? tag(t("connected"), "on") : tag(t("disconnected"), unheard ? "warn" : ""),
    number(behind),
    lost > 0 ? tag(number(lost), "bad") : "0",
  ]);
  return card(
    t("masters"),
    table([t("name"), t("protocol"), t("column.state"), t("masters.behind"), t("masters.lost")], rows),
  );
}

/** @param {boolean} failed */
const working = (failed) => (failed ? tag(t("failed"), "bad") : tag(t("working")));

/** @param {Overview} overview */
function devices({ devices }) {
  if (devices.length === 0) return card(t("devices"), empty(t("none")));
  const failures = devices
    .filter(({ failed }) => failed)
    .map(({ name }) => tag(`${name}: ${t("failed")}`, "bad"));
  const others = devices.filter(({ failed }) => !failed).map(({ name }) => tag(name));
  const count = t("devices.working", { working: others.length, total: devices.length });
  return card(
    t("devices"),
    el("p", { className: "quiet" }, count),
    el("div", { className: "toolbar" }, ...failures, ...others),
  );
}

/** @param {Content[][]} pairs */
const facts = (pairs) =>
  el("dl", {}, ...pairs.map(([term, value]) => el("div", {}, el("dt", {}, term), el("dd", {}, value))));

/** @param {Overview} overview */
function timeSource({ time: { source, irig } }) {
  /** @type {Content[][]} */
  const pairs = [[t("time.source"), tag(among("source", source), source === "unsynchronised" ? "warn" : "")]];
  if (irig) {
    pairs.push(
      ["IRIG-B", working(irig.failed)],
      [t("time.line"), among("line", irig.line)],
      [t("time.frames"), `${number(irig.accepted)} / ${number(irig.refused)}`],
      [t("time.oscillator"), irig.oscillator_ppm === null ? "–" : `${number(irig.oscillator_ppm)} ppm`],
    );
  }
  return card(t("time"), facts(pairs));
}

/**
 * @param {number} pin
 * @param {boolean} on
 * @param {string} state
 * @param {string | null} use
 */
function lamp(pin, on, state, use) {
  const light = el(
    "span",
    { className: on ? "tag on" : "tag off", role: "img", ariaLabel: `${pin}: ${state}` },
    String(pin),
  );
  return el("li", { title: `${use ?? t("unused")}: ${state}` }, light, forcedMark(use ?? ""), use ?? "–");
}

/** @param {Fabric} fabric */
function fabricCards({ inputs, relays, frames }) {
  const counters = Object.entries(frames).map(([outcome, count]) => [
    among("frames", outcome),
    outcome === "tripped" && count > 0 ? tag(number(count), "warn") : number(count),
  ]);
  /** @param {HTMLElement[]} items */
  const lamps = (items) => el("ul", { className: "lamps" }, ...items);
  return [
    card(
      t("inputs"),
      lamps(inputs.map(({ number, high, point }) => lamp(number, high, high ? t("high") : t("low"), point))),
    ),
    card(
      t("relays"),
      lamps(
        relays.map(({ number, closed, purpose }) =>
          lamp(number, closed, closed ? t("closed") : t("open"), purpose),
        ),
      ),
    ),
    Object.assign(card(t("frames"), facts(counters)), { id: "frames" }),
  ];
}

poll(async () => {
  /** @type {Overview} */
  const overview = await get("overview");
  showVerdict(overview);
  fill(now, `${moment(overview.now)} · ${session.time_zone}`);
  fill(
    cards,
    masters(overview),
    devices(overview),
    timeSource(overview),
    ...(overview.fabric ? fabricCards(overview.fabric) : []),
  );
});
