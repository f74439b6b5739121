// Changes the user's own password.

import { post, session } from "./api.js";
import { attempt, byId, notify } from "./dom.js";
import { t } from "./words.js";

const form = /** @type {HTMLFormElement} */ (byId("password"));

form.addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(async () => {
    const typed = Object.fromEntries(new FormData(form));
    if (typed.new !== typed.again) throw new Error(t("password.differ"));
    await post("password", { old: typed.old, new: typed.new });
    form.reset();
    if (session.must_change_password) location.assign("/");
    else notify(t("saved"));
  });
});
form.querySelector("button")?.removeAttribute("disabled");
