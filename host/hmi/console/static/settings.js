// Administration of the lists: looks, acknowledgement modes, retention, stacks and their consoles.

import { get, insist, post } from "./api.js";
import { attempt, button, byId, card, choice, el, field, notify, numberInput, table } from "./dom.js";
import { readLooks } from "./looks.js";
import { beep } from "./tones.js";
import { among, t } from "./words.js";

const ALARMS = ["major", "alarm", "warning"];
const SITUATIONS = [
  ...ALARMS.flatMap((priority) => ["new", "acknowledged", "cleared"].map((phase) => `${priority}.${phase}`)),
  "event",
  "invalid",
  "blocked",
];

/** @type {Settings} */
const settings = await insist("settings");

/**
 * A card whose Save posts only what was edited, because each change is an event.
 * @param {string} title
 * @param {Content[]} content
 * @param {() => object[]} read Gives the bodies for `POST settings`.
 * @param {() => Promise<unknown>} afterSave
 */
function section(title, content, read, afterSave = readLooks) {
  const saved = read().map((change) => JSON.stringify(change));
  const form = el(
    "form",
    { className: "fields" },
    ...content,
    el("div", { className: "buttons" }, el("button", {}, t("save"))),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(async () => {
      for (const [index, change] of read().entries()) {
        if (JSON.stringify(change) === saved[index]) continue;
        await post("settings", change);
        saved[index] = JSON.stringify(change);
      }
      await afterSave();
      notify(t("saved"));
    });
  };
  return card(title, form);
}

/** @param {string} situation */
function lookLine(situation) {
  const look = settings.looks[situation];
  const [priority, phase] = situation.split(".");
  const name = phase
    ? `${among("priority", priority)}, ${among("phase", phase)}`
    : among(situation === "event" ? "priority" : "validity", situation);
  /** @param {string} label */
  const named = (label) => ({ ariaLabel: `${name}: ${label}` });
  const sample = el("span", { className: "tag sample" }, name);
  const paint = () => Object.assign(sample.style, { color: text.value, background: background.value });
  const text = el("input", { type: "color", value: look.text, oninput: paint, ...named(t("look.text")) });
  const background = el("input", {
    type: "color",
    value: look.background,
    oninput: paint,
    ...named(t("look.background")),
  });
  const blink = el("input", { type: "checkbox", checked: look.blink, ...named(t("look.blink")) });
  const hertz = numberInput(look.tone?.hertz, { min: "100", max: "5000", ...named(t("look.hertz")) });
  const volume = numberInput(look.tone?.volume ?? 50, {
    min: "1",
    max: "100",
    required: true,
    ...named(t("look.volume")),
  });
  const tone = () => (hertz.value ? { hertz: hertz.valueAsNumber, volume: volume.valueAsNumber } : null);
  const listen = () => {
    const sound = tone();
    if (sound) beep(sound);
  };
  paint();
  const sounds = phase
    ? [hertz, volume, button(t("look.listen"), listen, { className: "link" })]
    : ["", "", ""];
  return {
    cells: [sample, text, background, blink, ...sounds],
    read: () => ({
      setting: "look",
      situation,
      value: { text: text.value, background: background.value, blink: blink.checked, tone: tone() },
    }),
  };
}

function looks() {
  const lines = SITUATIONS.map(lookLine);
  const headings = [
    "",
    t("look.text"),
    t("look.background"),
    t("look.blink"),
    t("look.hertz"),
    t("look.volume"),
    "",
  ];
  return section(
    t("looks"),
    [
      table(
        headings,
        lines.map(({ cells }) => cells),
      ),
    ],
    () => lines.map(({ read }) => read()),
  );
}

function modes() {
  const pickers = ALARMS.map((name) =>
    choice("mode", ["never", "arrival", "both"], settings.acknowledge[name], { name }),
  );
  const fields = pickers.map((picker) => field(among("priority", picker.name), picker));
  return section(t("modes"), [el("div", { className: "pair" }, ...fields)], () =>
    pickers.map(({ name, value }) => ({ setting: "acknowledge", priority: name, value })),
  );
}

function retention() {
  const inputs = ["list_days", "list_events", "archive_days", "archive_events"].map((name) =>
    numberInput(settings.retention[name], { name, min: "1", required: true }),
  );
  const fields = inputs.map((input) => field(among("retention", input.name), input));
  const value = () => Object.fromEntries(inputs.map((input) => [input.name, input.valueAsNumber]));
  return section(t("retention"), [el("div", { className: "pair" }, ...fields)], () => [
    { setting: "retention", value: value() },
  ]);
}

/** @param {HTMLTextAreaElement} area */
const entries = (area) =>
  area.value
    .split("\n")
    .map((name) => name.trim())
    .filter(Boolean);

function stacks() {
  const names = el("textarea", { rows: 3, required: true, value: settings.stacks.join("\n") });
  const read = () => [{ setting: "stacks", value: entries(names) }];
  // The card of the consoles has a part for each stack.
  const showConsoles = async () => {
    Object.assign(settings, await get("settings"));
    const before = assignments;
    assignments = consoles();
    before.replaceWith(assignments);
  };
  return section(t("stacks"), [field(t("stacks.names"), names)], read, showConsoles);
}

function consoles() {
  const parts = settings.stacks.map((stack) => {
    const assigned = new Map(Object.entries(settings.consoles)).get(stack);
    const names = el("textarea", {
      rows: 2,
      value: assigned?.join("\n") ?? "",
      disabled: !assigned,
      placeholder: t("stacks.assigned"),
    });
    const open = el("input", {
      type: "checkbox",
      checked: !assigned,
      ariaLabel: `${stack}: ${t("stacks.open")}`,
      onchange: () => (names.disabled = open.checked),
    });
    return {
      fields: [field(stack, names), el("label", { className: "tick" }, open, t("stacks.open"))],
      read: () => ({ setting: "consoles", stack, value: open.checked ? null : entries(names) }),
    };
  });
  return section(
    t("stacks.consoles"),
    parts.flatMap(({ fields }) => fields),
    () => parts.map(({ read }) => read()),
  );
}

let assignments = consoles();
byId("content").append(
  el(
    "div",
    { className: "columns" },
    looks(),
    el("div", { className: "pile" }, modes(), retention(), stacks(), assignments),
  ),
);
