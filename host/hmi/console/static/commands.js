// Commands take two steps: a select, which moves nothing, and then a confirmation.

import { get, mayOperate, poll, post } from "./api.js";
import { ask, button, byId, card, el, fill, notify, table } from "./dom.js";
import { t } from "./words.js";

/** @param {boolean} on */
const order = (on) => (on ? t("command.on") : t("command.off"));

/**
 * @param {Command} command
 * @param {boolean} on
 */
async function select({ name, description, states }, on) {
  const path = `commands/${encodeURIComponent(name)}`;
  const { timeout_s } = await post(`${path}/select`, { on });
  const deadline = performance.now() + timeout_s * 1000;
  const what = (description || name) + (states.length > 1 ? `: ${order(on)}` : "");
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
      await post(`${path}/execute`, { on });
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
    if (selected) post(`${path}/cancel`, { on }).catch(() => {});
  });
}

/** @param {Command} command */
function row(command) {
  /** @param {boolean} on */
  const label = (on) =>
    command.states.length > 1 ? t("command.select", { order: order(on) }) : t("command.select_only");
  const buttons = command.states.map((on) =>
    button(label(on), () => select(command, on), { disabled: !mayOperate }),
  );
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
