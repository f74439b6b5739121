// Commands take two steps: a select, which moves nothing, and then a confirmation.

import { get, mayOperate, poll, post } from "./api.js";
import { ask, button, byId, card, el, field, fill, notify, numberInput, table } from "./dom.js";
import { t } from "./words.js";

/**
 * @param {Command} command
 * @param {boolean} on
 */
function stateName({ steps }, on) {
  if (steps) return on ? t("command.higher") : t("command.lower");
  return on ? t("command.on") : t("command.off");
}

/**
 * @param {Command} command
 * @param {{on: boolean} | {value: number}} order
 * @param {string} words The order, unless the command has only one.
 */
async function select({ name, description }, order, words) {
  const path = `commands/${encodeURIComponent(name)}`;
  const { timeout_s } = await post(`${path}/select`, order);
  const deadline = performance.now() + timeout_s * 1000;
  const what = (description || name) + (words && `: ${words}`);
  const countdown = el("p", { className: "quiet" });
  let selected = true;

  // The focus starts on Cancel, so that a repeated Enter operates nothing.
  const box = ask(
    t("command.confirm_title"),
    [el("strong", {}, what), countdown],
    t("command.confirm"),
    async () => {
      selected = false;
      clearInterval(timer);
      countdown.remove();
      await post(`${path}/execute`, order);
      notify(t("command.done", { command: what }));
    },
  );
  const tick = () => {
    const seconds = Math.ceil((deadline - performance.now()) / 1000);
    countdown.textContent = t("command.remaining", { seconds });
    if (seconds > 0) return;
    selected = false;
    box.close();
    notify(t("command.lapsed"), true);
  };
  const timer = setInterval(tick, 250);
  tick();
  box.addEventListener("close", () => {
    clearInterval(timer);
    // If this fails, the selection lapses by itself.
    if (selected) post(`${path}/cancel`, order).catch(() => {});
  });
}

/**
 * @param {Command} command
 * @param {number[]} range
 */
function enterSetPoint(command, [min, max]) {
  const input = numberInput(null, { required: true, min: String(min), max: String(max), step: "any" });
  const label = t("command.value", { min, max, unit: command.unit }).trim();
  ask(command.description || command.name, [field(label, input)], t("command.select_only"), () => {
    const value = input.valueAsNumber;
    return select(command, { value }, `${value} ${command.unit}`.trim());
  });
}

/** @param {Command} command */
function row(command) {
  const { states, range } = command;
  const properties = { disabled: !mayOperate };
  const buttons = states.map((on) => {
    const words = states.length > 1 ? stateName(command, on) : "";
    const label = words ? t("command.select", { order: words }) : t("command.select_only");
    return button(label, () => select(command, { on }, words), properties);
  });
  if (range) buttons.push(button(t("command.set"), () => enterSetPoint(command, range), properties));
  return [command.name, command.description, el("div", { className: "toolbar" }, ...buttons)];
}

const help = el("p", { className: "quiet" }, mayOperate ? t("command.help") : t("role.needs_operator"));
const listing = el("div");
byId("content").append(card(t("page.commands"), help, listing));
// A new configuration may change what a command is.
poll(
  async () => fill(listing, table([t("name"), t("description"), ""], (await get("commands")).map(row))),
  2000,
);
