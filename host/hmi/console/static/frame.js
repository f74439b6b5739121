// What every page has: the count of alarms, their tones, the test mode's banner, and the way out.

import { post, session, sessionEnded } from "./api.js";
import { attempt, byId, el, fill } from "./dom.js";
import { number } from "./format.js";
import { onLive } from "./live.js";
import { followLooks, lookClass } from "./looks.js";
import { heardStacks, watchedStack } from "./stack.js";
import "./testmode.js";
import { soundFor, startTones } from "./tones.js";
import { among, t } from "./words.js";

const URGENCY = ["major", "alarm", "warning"];
const PHASES = ["new", "cleared", "acknowledged"];
const SITUATIONS = PHASES.flatMap((phase) => URGENCY.map((priority) => `${priority}.${phase}`));

/** @param {Stack} stack */
function summary({ counts }) {
  const chips = URGENCY.flatMap((priority) => {
    const present = PHASES.map((phase) => `${priority}.${phase}`).filter((key) => counts[key]);
    const count = present.reduce((sum, key) => sum + counts[key], 0);
    if (count === 0) return [];
    const className = `tag ${lookClass(present[0])}`;
    return [el("span", { className }, `${among("priority", priority)} ${number(count)}`)];
  });
  if (chips.length === 0) return [t("alarms.none")];
  const waiting = Object.entries(counts).filter(([key]) => !key.endsWith(".acknowledged"));
  const unacknowledged = waiting.reduce((sum, [, count]) => sum + count, 0);
  return [...chips, t("alarms.unacknowledged", { count: number(unacknowledged) })];
}

byId("logout").onclick = () =>
  attempt(async () => {
    if (!sessionEnded()) await post("logout");
    location.assign("/login");
  });

if (!session.must_change_password) {
  followLooks();
  startTones();
  onLive(() => {
    const stack = watchedStack();
    if (stack) fill(byId("summary"), ...summary(stack));
    soundFor(SITUATIONS.filter((key) => heardStacks().some(({ counts }) => counts[key])));
  });
}
