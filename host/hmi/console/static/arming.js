// The arming matrix: which sender's trip opens which load, and for how much longer.

import { get, poll } from "./api.js";
import { byId, card, el, empty, fill, table, tag } from "./dom.js";
import { duration } from "./format.js";
import { t } from "./words.js";

/** @param {Arming} arming */
const sender = ({ listener, common_address, ioa }) =>
  t("arming.sender", { listener, address: common_address, ioa });

/** @param {Arming | undefined} arming */
function remaining(arming) {
  if (!arming) return "–";
  if (arming.remaining_s === null) return tag(t("arming.armed"), "on");
  return tag(duration(arming.remaining_s), "on");
}

/** @param {Fabric | null} fabric */
function matrix(fabric) {
  if (!fabric) return [empty(t("arming.no_fabric"))];
  if (fabric.targets.length === 0) return [empty(t("arming.no_targets"))];
  const senders = [...new Set(fabric.targets.flatMap(({ armings }) => armings.map(sender)))].sort();
  const rows = fabric.targets.map(({ name, armings }) => [
    name,
    armings.length > 0 ? tag(t("arming.armed"), "warn") : tag(t("arming.not_armed")),
    ...senders.map((each) => remaining(armings.find((arming) => sender(arming) === each))),
  ]);
  return [
    el("p", { className: "quiet" }, t("arming.help")),
    table([t("arming.target"), t("column.state"), ...senders], rows),
  ];
}

poll(async () => {
  /** @type {Overview} */
  const { fabric } = await get("overview");
  fill(byId("content"), card(t("page.arming"), ...matrix(fabric)));
});
