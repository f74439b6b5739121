// Building blocks of the pages. Strings always become text nodes, never markup.

import { among, t } from "./words.js";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Content[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return Object.assign(element, properties);
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Replaces content only if it differs, so that focus and selected text survive a refresh.
 * @param {Element} parent
 * @param {Content[]} children
 */
export function fill(parent, ...children) {
  const fresh = /** @type {Element} */ (parent.cloneNode());
  fresh.append(...children);
  if (!fresh.isEqualNode(parent)) parent.replaceChildren(...fresh.childNodes);
}

let noticeTimer = 0;

/**
 * Says how an action went.
 * @param {string} text
 */
export function notify(text, failed = false) {
  const notice = Object.assign(byId("notice"), { textContent: text, hidden: false });
  notice.classList.toggle("failed", failed);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.hidden = true), failed ? 12_000 : 4000);
}

/** @param {unknown} error */
const reason = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Runs an action, and tells the user if it fails.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    notify(reason(error), true);
  }
}

/**
 * @param {string} text
 * @param {() => unknown} action
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(text, action, properties = {}) {
  return el("button", { type: "button", onclick: () => attempt(action), ...properties }, text);
}

/**
 * A choice among a family of words.
 * @param {string} family
 * @param {readonly string[]} values
 * @param {string} value
 * @param {Partial<HTMLSelectElement>} properties
 */
export function choice(family, values, value, properties = {}) {
  const options = values.map((each) => new Option(among(family, each), each));
  return el("select", { ...properties, value }, ...options);
}

/**
 * @param {number | null | undefined} value
 * @param {Partial<HTMLInputElement>} properties
 */
export function numberInput(value, properties = {}) {
  return el("input", { type: "number", value: String(value ?? ""), ...properties });
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const field = (label, control) => el("label", {}, label, control);

/**
 * @param {string} title
 * @param {Content[]} content
 */
export const card = (title, ...content) =>
  el("section", { className: "card" }, el("h2", {}, title), ...content);

/** @param {string} text */
export const empty = (text) => el("p", { className: "empty" }, text);

/**
 * A state's words, in colour only if it is abnormal.
 * @param {string} text
 * @param {"" | "on" | "warn" | "bad" | "test"} level
 */
export const tag = (text, level = "") => el("span", { className: `tag ${level}` }, text);

/**
 * @param {string[]} headings
 * @param {Content[][]} rows
 */
export function table(headings, rows) {
  if (rows.length === 0) return empty(t("none"));
  const head = el("tr", {}, ...headings.map((text) => el("th", { scope: "col" }, text)));
  const body = rows.map((cells) => el("tr", {}, ...cells.map((cell) => el("td", {}, cell))));
  return el("table", {}, el("thead", {}, head), el("tbody", {}, ...body));
}

/**
 * Opens a dialog, which leaves the page when it closes.
 * @param {string} title
 * @param {Content[]} content
 */
export function dialog(title, ...content) {
  const box = el("dialog", { ariaLabel: title, onclose: () => box.remove() }, ...content);
  document.body.append(box);
  box.showModal();
  return box;
}

/**
 * Opens a form. If `submit` fails, the form stays, with the reason and what was typed.
 * @param {string} title
 * @param {Content[]} content
 * @param {string} verb
 * @param {() => unknown} submit
 */
export function ask(title, content, verb, submit) {
  const problem = el("p", { className: "problem", role: "alert", hidden: true });
  const confirm = el("button", { className: "primary" }, verb);
  const buttons = el(
    "div",
    { className: "buttons" },
    button(t("cancel"), () => box.close()),
    confirm,
  );
  const form = el("form", { className: "fields" }, el("h2", {}, title), ...content, problem, buttons);
  const box = dialog(title, form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit();
      box.close();
    } catch (error) {
      Object.assign(problem, { textContent: reason(error), hidden: false });
      confirm.disabled = false;
    }
  };
  return box;
}

/**
 * Opens a dialog that only shows something.
 * @param {string} title
 * @param {Content[]} content
 */
export function tell(title, ...content) {
  const buttons = el(
    "div",
    { className: "buttons" },
    button(t("close"), () => box.close()),
  );
  const box = dialog(title, el("div", { className: "fields" }, el("h2", {}, title), ...content, buttons));
  return box;
}

/**
 * @param {string} href
 * @param {string} name
 */
export const download = (href, name = "") => el("a", { href, download: name }).click();

/**
 * Lets the user choose a file, and tells them if using it fails.
 * @param {string} accept
 * @param {(file: File) => unknown} use
 */
export function pickFile(accept, use) {
  const input = el("input", { type: "file", accept });
  input.onchange = () => attempt(() => input.files?.[0] && use(input.files[0]));
  input.click();
}
