// A tap acts once. Its echo, the second half of a slow double tap, would land on whatever the first half
// brought up: the next page, the next level to place, another row. So a tap is ignored if it comes soon after
// the last one and on the same spot. A tap anywhere else counts at once, and holds nobody up.
import { withStorage } from "./dom.js";

const ECHO_MS = 750;
/** People tap ‘More below’ again and again as they read, and at the end it makes way for an answer. */
const READING_MS = 3000;
/** A button that is meant to be tapped page after page (`data-again`) only outwaits the slowest double tap, 600 ms. */
const AGAIN_MS = 650;
/** If its next page was slow, it also waits for as long as a finger that is on its way cannot be stopped. */
const GLANCE_MS = 250;
const SAME_SPOT_PX = 24;
const SAME_BUTTON_PX = 64;
const KEY = "qalibrate-tap";
// A repeated tap on these is meant, or changes nothing.
const REPEATABLE = "[data-repeatable], select, textarea, input:not([type=checkbox])";

/** The last tap that acted: where, how far and how late its echo may come, and since when its effect has been on screen. */
let last = withStorage((storage) => JSON.parse(storage.getItem(KEY))) ?? null;
/** The press under way. */
let press = null;
/** While a page is being saved, a change to it would be seen but not stored. */
let saving = false;
let waking;

export const isEcho = () => Boolean(press?.echo);

export function pageIsSaving(flag) {
  saving = flag;
  showWaiting();
}

/** However long the page took to come, an impatient tap on the old one may still be on its way. */
export function pageArrived() {
  saving = false;
  if (last?.again) last = { ...last, wait: Math.max(AGAIN_MS, Date.now() - last.time + GLANCE_MS) };
  else if (last) last = { ...last, radius: SAME_BUTTON_PX, wait: ECHO_MS, time: Date.now() };
  if (press) press.echo = true;
  showWaiting();
}

/** A repeated tap on these buttons may well be meant, so one that would ignore it looks as if it would. */
function showWaiting() {
  clearTimeout(waking);
  const left = last ? last.time + last.wait - Date.now() : 0;
  for (const button of document.querySelectorAll("[data-again]")) {
    const box = button.getBoundingClientRect();
    const under = last && last.x >= box.left && last.x <= box.right && last.y >= box.top && last.y <= box.bottom;
    button.classList.toggle("waiting", Boolean(under) && (saving || left > 0));
  }
  if (left > 0) waking = setTimeout(showWaiting, left);
}

function remember({ x, y }, radius, wait = ECHO_MS, again = false) {
  last = { x, y, radius, wait, again, time: Date.now() };
  // A link, or a form that is sent without htmx, loads a new document.
  withStorage((storage) => storage.setItem(KEY, JSON.stringify(last)));
  showWaiting();
}

function ignore(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

function pressed(event) {
  const [x, y] = [event.clientX, event.clientY];
  // The event's own time, because a busy phone hands it over late.
  const time = Date.now() - Math.max(performance.now() - event.timeStamp, 0);
  const repeats = last !== null && time - last.time < last.wait && Math.hypot(x - last.x, y - last.y) < last.radius;
  press = { x, y, echo: saving || repeats };
}

function clicked(event) {
  const tap = press;
  press = null;
  if (saving && event.target.closest("form")) ignore(event);
  if (!tap) return; // a keyboard, a screen reader, or a label that passes its click on
  if (event.target.closest(".more")) return remember(tap, SAME_SPOT_PX, READING_MS);
  if (tap.echo) {
    ignore(event);
    if (last?.again) return; // or someone who taps briskly would never get through
    return remember(tap, last?.radius ?? SAME_BUTTON_PX, last?.wait);
  }
  const control = event.target.closest("label")?.control ?? event.target;
  if (control.closest(REPEATABLE)) last = null;
  else if (control.closest("[data-again]")) remember(tap, SAME_BUTTON_PX, AGAIN_MS, true);
  else remember(tap, event.target.closest("a, .continue") ? SAME_BUTTON_PX : SAME_SPOT_PX);
}

export function guardTaps() {
  // A new document may have been slow to come, too.
  if (last && Date.now() - last.time < performance.now() + ECHO_MS) pageArrived();
  addEventListener("pointerdown", pressed, true);
  addEventListener("click", clicked, true);
  addEventListener("pointercancel", () => (press = null), true);
  // A drag ends without a click.
  addEventListener("pointerup", () => {
    const lifted = press;
    setTimeout(() => press === lifted && (press = null), 400);
  }, true);
  // An echo must not take the focus from the new question, nor open a keyboard or a list.
  addEventListener("mousedown", (event) => isEcho() && event.preventDefault(), true);
  addEventListener("keydown", (event) => {
    press = last = null;
    if (saving && event.key !== "Tab" && event.target.closest("form")) ignore(event);
  }, true);
}
