// A list's actions, offered both in its toolbar and in its context menu.

import { button, byId, el } from "./dom.js";

/** @typedef {{label: string, run: () => unknown, enabled?: () => boolean, primary?: boolean}} Action */

const menu = byId("menu");

export const menuIsOpen = () => menu.matches(":popover-open");

/**
 * Returns what to call when an action may have become possible or impossible.
 * @param {HTMLElement} grid
 * @param {Action[][]} groups
 */
export function offer(grid, groups) {
  /** @type {[HTMLButtonElement, Action][]} */
  const controls = [];
  const close = () => {
    menu.hidePopover();
    grid.focus({ preventScroll: true });
  };
  for (const group of groups.filter((actions) => actions.length > 0)) {
    const [tools, items] = [el("div", { className: "group" }), el("div", { role: "group" })];
    for (const action of group) {
      const tool = button(action.label, action.run, { className: action.primary ? "primary" : "" });
      const item = button(
        action.label,
        () => {
          close();
          return action.run();
        },
        { role: "menuitem" },
      );
      tools.append(tool);
      items.append(item);
      controls.push([tool, action], [item, action]);
    }
    byId("actions").append(tools);
    menu.append(items);
  }

  const usable = () => [...menu.querySelectorAll("button")].filter((item) => !item.disabled);
  grid.oncontextmenu = (event) => {
    event.preventDefault();
    menu.showPopover();
    menu.style.left = `${Math.min(event.clientX, innerWidth - menu.offsetWidth - 4)}px`;
    menu.style.top = `${Math.min(event.clientY, innerHeight - menu.offsetHeight - 4)}px`;
    usable()[0].focus();
  };
  menu.onkeydown = (event) => {
    const items = usable();
    const at = items.findIndex((item) => item === document.activeElement);
    if (event.key === "ArrowDown") items[(at + 1) % items.length].focus();
    else if (event.key === "ArrowUp") items.at(at - 1)?.focus();
    else if (event.key === "Escape" || event.key === "Tab") close();
    else return;
    event.preventDefault();
  };
  addEventListener("pointerdown", (event) => {
    if (menuIsOpen() && !menu.contains(/** @type {Node} */ (event.target))) close();
  });

  return () => {
    for (const [control, action] of controls) control.disabled = action.enabled?.() === false;
  };
}
