// Enhances a participant's page, which also works as a plain form.
import { keepDraft, forgetDraft } from "./drafts.js";
import { enhance } from "./enhance.js";
import { watchForMore } from "./more.js";
import { guardTaps, pageArrived, pageIsSaving } from "./taps.js";

/** htmx is loaded from here, so that it never sends a page whose reply the handlers below would not see. */
const htmxSettled = new Promise((settle) => {
  const script = document.createElement("script");
  script.src = new URL("../vendor/htmx.min.js", import.meta.url);
  script.onload = script.onerror = () => setTimeout(settle);
  document.head.append(script);
});

async function prepare() {
  const survey = document.getElementById("survey");
  const form = survey.querySelector("form[data-draft]");
  if (form) keepDraft(form);
  await Promise.all([enhance(survey), htmxSettled]);
  survey.classList.add("ready");
  watchForMore();
}

/** Focus makes a screen reader read the new question, or the notice above it. */
const announce = () => document.querySelector("[data-focus]")?.focus({ preventScroll: true });

function sayNotSaved() {
  const notice = document.getElementById("not-saved");
  const button = document.querySelector("[data-retry]");
  pageIsSaving(false);
  if (!notice) return;
  notice.hidden = false;
  if (button) button.textContent = button.dataset.retry;
  notice.focus();
}

// After an upgrade, the server has this browser load the next page whole, with the new styles and scripts.
document.addEventListener("htmx:config:request", (event) => {
  event.detail.ctx.request.headers["X-Static-Version"] = document.getElementById("survey-script").dataset.version;
});
document.addEventListener("htmx:before:request", () => pageIsSaving(true));
document.addEventListener("htmx:error", sayNotSaved);

document.addEventListener("htmx:after:request", (event) => {
  const { ctx } = event.detail;
  if (ctx.response.status === 404) return location.assign(ctx.response.raw.url);
  const away = ctx.response.raw.headers.get("x-leave");
  if (away) {
    event.preventDefault();
    forgetDraft();
    return location.assign(away);
  }
  // Anything but a survey page, such as a proxy's error or a Wi-Fi sign-in, must not replace the answer.
  if (!ctx.text.includes('id="survey"')) {
    event.preventDefault();
    return sayNotSaved();
  }
  const next = ctx.response.raw.headers.get("x-next-address");
  if (next) ctx[ctx.push ? "push" : "replace"] = next;
  if (next || ctx.response.raw.redirected) forgetDraft();
  else ctx.push = ctx.replace = "false";
});

document.addEventListener("htmx:after:swap", () => {
  pageArrived();
  scrollTo(0, 0);
  announce();
  prepare();
});

// The help lies over the page, so it closes like a menu.
function closeHelp(event) {
  const help = document.querySelector(".help[open]");
  if (!help || (event.type === "click" ? help.contains(event.target) : event.key !== "Escape")) return;
  help.open = false;
  if (event.type === "keydown") return help.querySelector("summary").focus();
  // A tap that puts the help away is no answer.
  event.preventDefault();
  event.stopPropagation();
}
document.addEventListener("click", closeHelp, true);
document.addEventListener("keydown", closeHelp);

// An error's link leads to the control that stands in for its field, without adding to the history.
document.addEventListener("click", (event) => {
  const link = event.target.closest('.notice a[href^="#"]');
  const field = link && document.getElementById(link.hash.slice(1));
  if (!field) return;
  event.preventDefault();
  const control = field.standIn ?? field.querySelector("input, textarea") ?? field;
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: "center" });
});

// A field's error goes once the field is changed. Its space stays, so that nothing moves under a finger.
document.addEventListener("input", ({ target }) => {
  document.getElementById(`${target.name}-error`)?.classList.add("mended");
  target.closest(".invalid")?.classList.add("mended");
});

// A page restored from the browser's memory may show answers that have since changed.
addEventListener("pageshow", (event) => event.persisted && location.reload());

guardTaps();
prepare();
