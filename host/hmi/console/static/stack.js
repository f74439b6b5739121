// The stack that this console watches, and the right to acknowledge it.

import { call, get, mayOperate, post, session } from "./api.js";
import { ask, attempt, byId, el, fill } from "./dom.js";
import { onLive } from "./live.js";
import { t } from "./words.js";

/** @type {Stack[]} */
let stacks = [];
let chosen = localStorage.getItem("stack");
onLive((live) => (stacks = live.stacks));

/** @returns {Stack | undefined} */
export const watchedStack = () => stacks.find(({ name }) => name === chosen) ?? stacks[0];

/** @param {string} action */
export const stackPath = (action) => `stacks/${encodeURIComponent(watchedStack()?.name ?? "")}/${action}`;

/** The stacks that sound here: the one watched, and any that this console holds. */
export const heardStacks = () => stacks.filter((stack) => stack.mine || stack === watchedStack());

/** @param {Stack} stack */
function holding({ mine, holder, assigned }) {
  if (mine) return t("stack.mine");
  if (holder) return t("stack.held", holder);
  if (!mayOperate) return t("role.needs_operator");
  return assigned ? t("stack.free") : t("stack.unassigned");
}

/**
 * Runs the bar above the list of alarms.
 * @param {() => void} onSwitch
 */
export function showStackBar(onSwitch) {
  const picker = /** @type {HTMLSelectElement} */ (byId("stack"));
  const hold = /** @type {HTMLButtonElement} */ (byId("hold"));

  function show() {
    const stack = watchedStack();
    if (!stack) return;
    fill(picker, ...stacks.map(({ name }) => new Option(name, name)));
    if (picker.value !== stack.name) picker.value = stack.name;
    fill(hold, stack.mine ? t("stack.give_up") : t("stack.take"));
    hold.disabled = !stack.assigned && !stack.mine;
    fill(byId("holder"), holding(stack));
  }

  /** @param {Promise<unknown>} request */
  async function showAfter(request) {
    await request;
    stacks = await get("stacks");
    show();
  }

  async function toggleHold() {
    const stack = watchedStack();
    const path = stackPath("hold");
    if (stack?.mine) await showAfter(call("DELETE", path));
    else if (stack?.holder && session.role === "administrator") {
      const force = () => showAfter(post(path, { force: true }));
      ask(t("stack.take"), [el("p", {}, holding(stack))], t("stack.force"), force);
    } else await showAfter(post(path));
  }

  hold.disabled = !mayOperate;
  hold.onclick = () => attempt(toggleHold);
  picker.onchange = () => {
    chosen = picker.value;
    localStorage.setItem("stack", chosen);
    show();
    onSwitch();
  };
  onLive(show);
}
