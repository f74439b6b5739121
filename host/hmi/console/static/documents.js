// The documents that the unit writes from its running configuration.

import { insist } from "./api.js";
import { byId, card, el, table } from "./dom.js";
import { t } from "./words.js";

/**
 * @param {string} path
 * @param {string} text
 */
const link = (path, text) => el("a", { href: `/api/${path}`, download: "" }, text);

/** @type {{file: string, title: string}[]} */
const documents = await insist("documents");
const hasDnp3 = documents.some(({ file }) => file.startsWith("dnp3"));
const forUtility = [link("pointlist?dnp3_only=true", t("documents.pointlist_dnp3")), t("documents.workbook")];
const rows = [
  [link("pointlist", t("documents.pointlist")), t("documents.workbook")],
  [link("pointlist?language=en", t("documents.pointlist_english")), t("documents.workbook")],
  ...(hasDnp3 ? [forUtility] : []),
  ...documents.map(({ file, title }) => [link(`documents/${encodeURIComponent(file)}`, title), file]),
];
const help = el("p", { className: "quiet" }, t("documents.help"));
byId("content").append(card(t("page.documents"), help, table([t("report.title"), t("file")], rows)));
