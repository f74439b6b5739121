// The laboratory: in test mode, force what the masters are told of a point, and the IIN bits.

import { call, get, insist, poll, post, watched } from "./api.js";
import { ask, button, byId, card, choice, el, field, fill, numberInput, table, tag } from "./dom.js";
import { makeFinder } from "./finder.js";
import { number } from "./format.js";
import { among, t } from "./words.js";

const TEST_MINUTES = 30;
/** @type {Record<string, string[]>} */
const STATES = { single: ["true", "false"], double: ["on", "off", "intermediate", "faulty"] };

/** @type {Lab} */
let lab = await insist("lab");
/** @type {Point[]} */
let points = await insist("points");
let asked = 0;

/** @param {string} name */
const path = (name) => `lab/points/${encodeURIComponent(name)}`;
/** @param {string} name */
const forcing = (name) => lab.forced.find(({ point }) => point === name);

/** @param {Point["value"]} value */
function valueText(value) {
  if (value === null) return "–";
  return typeof value === "number" ? number(value) : among("state", String(value));
}

/** @param {string[] | null} flags */
function qualityText(flags) {
  if (!flags) return "–";
  return flags.map((flag) => among("quality", flag)).join(", ") || t("lab.good");
}

/**
 * @param {string} method
 * @param {string} route
 * @param {unknown} [body]
 */
async function change(method, route, body) {
  await call(method, route, body);
  await watched(refresh);
}

/**
 * A tick box for each name.
 * @param {string} family
 * @param {string[]} names
 * @param {string[]} ticked
 */
function ticks(family, names, ticked) {
  const boxes = names.map((name) => el("input", { type: "checkbox", name, checked: ticked.includes(name) }));
  const labels = boxes.map((box) => el("label", { className: "tick" }, box, among(family, box.name)));
  return {
    element: el("fieldset", { className: "ticks" }, ...labels),
    chosen: () => boxes.filter(({ checked }) => checked).map(({ name }) => name),
  };
}

function start() {
  const minutes = numberInput(TEST_MINUTES, { required: true, min: "1" });
  const verb = lab.test_mode ? t("lab.extend") : t("lab.start");
  ask(verb, [el("p", {}, t("lab.warning")), field(t("lab.minutes"), minutes)], verb, async () => {
    await post("lab/mode", { duration_s: minutes.valueAsNumber * 60 });
    await watched(refresh);
  });
}

/** @param {Point} point */
function force({ name, kind, unit }) {
  const before = forcing(name);
  const value =
    kind in STATES
      ? choice("state", ["", ...STATES[kind]], String(before?.value ?? ""))
      : el("input", {
          type: "number",
          step: kind === "analog" ? "any" : "1",
          value: String(before?.value ?? ""),
          placeholder: among("state", ""),
        });
  const quality = ticks("quality", lab.qualities, before?.quality ?? []);
  const own = el("input", { type: "checkbox", checked: Boolean(before?.quality) });
  const follow = () => (quality.element.disabled = !own.checked);
  own.onchange = follow;
  follow();
  const content = [
    field(unit ? `${t("value")} (${unit})` : t("value"), value),
    el("label", { className: "tick" }, own, t("lab.set_quality")),
    quality.element,
    el("p", { className: "quiet" }, t("lab.quality_help")),
  ];
  const typed = () => {
    if (value.value === "") return undefined;
    if (kind === "single") return value.value === "true";
    return kind === "double" ? value.value : Number(value.value);
  };
  ask(name, content, t("lab.force"), () =>
    change("PUT", path(name), { value: typed(), quality: own.checked ? quality.chosen() : undefined }),
  );
}

function forceIin() {
  const bits = ticks("iin", lab.iin_bits, lab.iin);
  ask(t("lab.iin"), [bits.element], t("apply"), () => change("PUT", "lab/iin", { bits: bits.chosen() }));
}

const finder = makeFinder({
  headings: [t("name"), t("value"), t("lab.quality"), ""],
  key: (/** @type {Point} */ point) => point.name,
  words: ({ name, equipment, signal }) => `${name} ${equipment} ${signal}`,
  cells: (point) => [
    [point.name, el("div", { className: "quiet" }, `${point.equipment} · ${point.signal}`)],
    [
      el("span", { className: "reading" }, `${valueText(point.value)} ${point.unit ?? ""} `),
      forcing(point.name) ? tag(t("lab.forced"), "test") : "",
    ],
    [qualityText(point.quality)],
    [button(`${t("lab.force")}…`, () => force(point), { disabled: !lab.test_mode })],
  ],
});
const mode = el("div");
const begin = button("", start);
const end = button(t("lab.end"), () => change("DELETE", "lab/mode"), { className: "primary" });
const forced = el("div", { id: "forced" });
const iin = el("div", { id: "iin", className: "toolbar" });
const setIin = button(`${t("lab.set_iin")}…`, forceIin);

function show() {
  const on = Boolean(lab.test_mode);
  const help = el("p", { className: "quiet" }, on ? t("lab.on_help") : t("lab.off_help"));
  fill(mode, el("h2", {}, on ? t("problem.test_mode") : t("lab.off")), help);
  fill(begin, `${on ? t("lab.extend") : t("lab.start")}…`);
  end.hidden = !on;
  setIin.disabled = !on || lab.iin_bits.length === 0;
  const rows = lab.forced.map(({ point, value, quality }) => [
    point,
    valueText(value ?? null),
    qualityText(quality),
    button(t("lab.release"), () => change("DELETE", path(point)), { className: "link" }),
  ]);
  fill(forced, table([t("name"), t("value"), t("lab.quality"), ""], rows));
  const bits = lab.iin.map((bit) => tag(among("iin", bit), "test"));
  fill(iin, ...(bits.length > 0 ? bits : [el("span", { className: "quiet" }, t("none"))]));
  finder.show(points);
}

async function refresh() {
  const turn = ++asked;
  const fresh = await Promise.all([get("lab"), get("points")]);
  if (turn !== asked) return;
  [lab, points] = fresh;
  show();
}

const tools = el("div", { className: "toolbar" }, finder.search, finder.pager);
const side = [
  card(t("lab.forced_points"), forced),
  card(t("lab.iin"), el("div", { className: "strip" }, iin, setIin)),
];
byId("content").append(
  el("section", { className: "card strip" }, mode, begin, end),
  el(
    "div",
    { className: "bench" },
    el("div", { className: "pile" }, tools, finder.results),
    el("div", { className: "pile" }, ...side),
  ),
);
show();
poll(refresh);
