// Administration of accounts and tokens.

import { call, get, post, session } from "./api.js";
import { ask, attempt, button, byId, card, choice, el, field, table, tell } from "./dom.js";
import { among, t } from "./words.js";

const ROLES = ["viewer", "operator", "administrator"];

/** @typedef {{name: string, role: string}} Holder */

/** @param {"accounts" | "tokens"} kind */
function section(kind) {
  const listing = el("div");
  /** @type {Holder[]} */
  let holders = [];

  /** @param {Holder} [existing] */
  function make(existing) {
    const name = el("input", { required: true, value: existing?.name ?? "", readOnly: Boolean(existing) });
    const role = choice("role", ROLES, existing?.role ?? "viewer");
    ask(
      existing ? t("access.reset") : among("new", kind),
      [field(t("name"), name), field(t("role"), role)],
      t("save"),
      async () => {
        // The API would reset the account of that name.
        if (!existing && holders.some((holder) => holder.name === name.value))
          throw new Error(t("access.taken"));
        const { password, token } = await post(kind, { name: name.value, role: role.value });
        tell(name.value, el("p", {}, among("secret", kind)), el("code", {}, password ?? token));
        await show();
      },
    );
  }

  /** @param {Holder} holder */
  function remove({ name }) {
    ask(t("delete"), [el("p", {}, t("access.delete", { name }))], t("delete"), async () => {
      await call("DELETE", `${kind}/${encodeURIComponent(name)}`);
      await show();
    });
  }

  /** @param {Holder} holder */
  function actions(holder) {
    if (kind === "accounts" && holder.name === session.name) return "";
    const reset = kind === "accounts" ? [button(t("access.reset"), () => make(holder))] : [];
    return el(
      "div",
      { className: "buttons" },
      ...reset,
      button(t("delete"), () => remove(holder)),
    );
  }

  async function show() {
    holders = await get(kind);
    const rows = holders.map((holder) => [holder.name, among("role", holder.role), actions(holder)]);
    listing.replaceChildren(table([t("name"), t("role"), ""], rows));
  }

  attempt(show);
  const add = el(
    "div",
    { className: "buttons" },
    button(among("new", kind), () => make()),
  );
  return card(among("access", kind), el("div", { className: "fields" }, listing, add));
}

byId("content").append(el("div", { className: "columns" }, section("accounts"), section("tokens")));
