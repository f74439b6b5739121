// Reports: a view of a list under a title, laid out for paper.

import { get, session } from "./api.js";
import { ask, button, choice, dialog, el, field, table } from "./dom.js";
import { cellText, COLUMNS, moment, number } from "./format.js";
import { describe } from "./views.js";
import { among, t } from "./words.js";

/** @typedef {{name: string, view: View, read: (view: View) => Promise<Page>}} Source */
/** @typedef {{title: string, comment: string, paper: string, orientation: string, filter: string}} Layout */

/** Width and height, upright, in millimetres. @type {Record<string, number[]>} */
const PAPERS = { A4: [210, 297], A3: [297, 420], Letter: [216, 279] };
const pageRule = new CSSStyleSheet();
document.adoptedStyleSheets.push(pageRule);

/** @type {Layout} */
let layout = { title: "", comment: "", paper: "A4", orientation: "landscape", filter: "" };

/** @returns {[string, Layout][]} */
const savedLayouts = () => JSON.parse(localStorage.getItem("reports") ?? "[]");

/** @param {Source} source */
export async function preview(source, view = source.view) {
  /** @type {[Page, Overview]} */
  const [{ rows, matching }, { now }] = await Promise.all([source.read(view), get("overview")]);
  const title = layout.title || source.name;
  const sheet = el(
    "article",
    { className: "sheet" },
    el("h1", {}, title),
    el("p", { className: "comment" }, layout.comment),
    el("p", {}, `${session.site} · ${source.name} · ${describe(view)}`),
    el(
      "p",
      {},
      t("report.made", {
        time: moment(now),
        zone: session.time_zone,
        operator: session.name,
        workstation: session.workstation,
      }),
    ),
    el("p", {}, t("list.rows", { matching: number(rows.length), total: number(matching) })),
    table(
      COLUMNS.map((column) => among("column", column)),
      rows.map((row) => COLUMNS.map((column) => cellText(row, column))),
    ),
  );
  sheet.style.setProperty(
    "--paper-width",
    `${PAPERS[layout.paper][layout.orientation === "portrait" ? 0 : 1]}mm`,
  );
  pageRule.replaceSync(`@page { size: ${layout.paper} ${layout.orientation}; margin: 12mm;
    @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif } }`);
  const buttons = el(
    "div",
    { className: "buttons" },
    button(t("close"), () => box.close()),
    button(t("report.print"), () => print(), { className: "primary" }),
  );
  const box = dialog(title, buttons, sheet);
  box.className = "preview";
}

/** @param {Source} source */
export async function askReport(source) {
  /** @type {SavedView[]} */
  const views = await get("filters");
  const layouts = new Map(savedLayouts());
  /**
   * @param {string} first
   * @param {string[]} names
   */
  const picker = (first, names) =>
    el("select", {}, new Option(first, ""), ...names.map((name) => new Option(name, name)));
  const recall = picker("", [...layouts.keys()]);
  const title = el("input", { size: 48, placeholder: source.name, autofocus: true });
  const comment = el("textarea", { rows: 2 });
  const paper = choice("paper", Object.keys(PAPERS), "A4");
  const orientation = choice("orientation", ["landscape", "portrait"], "landscape");
  const filter = picker(
    t("report.current"),
    views.map(({ name }) => name),
  );
  const name = el("input");
  /** @param {Layout} from */
  const load = (from) => {
    [title.value, comment.value, filter.value] = [from.title, from.comment, from.filter];
    [paper.value, orientation.value] = [from.paper, from.orientation];
  };
  load(layout);
  recall.onchange = () => load(layouts.get(recall.value) ?? layout);
  const content = [
    ...(layouts.size > 0 ? [field(t("report.saved"), recall)] : []),
    field(t("report.title"), title),
    field(t("report.comment"), comment),
    el(
      "div",
      { className: "pair" },
      field(t("report.paper"), paper),
      field(t("report.orientation"), orientation),
    ),
    field(t("report.rows"), filter),
    field(t("report.save_as"), name),
  ];
  ask(t("report"), content, t("report.preview"), () => {
    layout = {
      title: title.value,
      comment: comment.value,
      paper: paper.value,
      orientation: orientation.value,
      filter: filter.value,
    };
    if (name.value) localStorage.setItem("reports", JSON.stringify([...layouts.set(name.value, layout)]));
    return preview(
      source,
      views.find((view) => view.name === filter.value),
    );
  });
}
