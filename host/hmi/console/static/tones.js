// Sounds the tone of the most urgent situation that has one.

import { byId } from "./dom.js";
import { looks } from "./looks.js";

const BEAT_MS = 1200;
const BEEP_S = 0.35;

/** @type {AudioContext | undefined} */
let audio;
/** @type {string[]} */
let situations = [];
let beepedAt = -Infinity;

/** @param {string[]} mostUrgentFirst */
export function soundFor(mostUrgentFirst) {
  situations = mostUrgentFirst;
  // A hidden tab's timers may run only once a minute, but its messages come on time.
  beat();
}

function beat() {
  const tone = situations.map((situation) => looks[situation]?.tone).find(Boolean);
  if (!tone || performance.now() - beepedAt < BEAT_MS) return;
  beepedAt = performance.now();
  beep(tone);
}

/** @param {Tone} tone */
export function beep({ hertz, volume }) {
  if (audio?.state !== "running") return;
  const now = audio.currentTime;
  const oscillator = new OscillatorNode(audio, { frequency: hertz, type: "triangle" });
  const envelope = new GainNode(audio, { gain: 0 });
  envelope.gain.setTargetAtTime(volume / 100, now, 0.005);
  envelope.gain.setTargetAtTime(0, now + BEEP_S, 0.01);
  oscillator.connect(envelope).connect(audio.destination);
  oscillator.start();
  oscillator.stop(now + BEEP_S + 0.1);
}

export function startTones() {
  const context = (audio = new AudioContext());
  // Browsers keep a page silent until someone clicks or types in it.
  for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => context.resume());
  const showBlocked = () => (byId("sound").hidden = context.state === "running");
  context.onstatechange = showBlocked;
  setInterval(showBlocked, BEAT_MS);
  setInterval(beat, BEAT_MS / 10);
}
