// Enhances a participant's page, which also works as a plain form.
import { keepDraft, forgetDraft } from "./drafts.js";

const DOUBLE_CLICK_MS = 600;
let swappedAt = -Infinity;

/** An element with `data-module="name"` is handed to `modules/name.js`. */
async function enhance() {
  const form = document.querySelector("form[data-draft]");
  if (form) keepDraft(form);
  const survey = document.getElementById("survey");
  const elements = [...survey.querySelectorAll("[data-module]")];
  try {
    const modules = await Promise.all(elements.map((e) => import(`./modules/${e.dataset.module}.js`)));
    survey.classList.add("enhanced");
    modules.forEach((module, index) => module.default(elements[index]));
  } finally {
    // Also when a script did not arrive: the plain form is then shown as it is.
    survey.classList.add("ready");
  }
}

/** Focus makes a screen reader read the new question, or the notice above it. */
const announce = () => document.querySelector("[data-focus]")?.focus({ preventScroll: true });

function sayNotSaved() {
  const notice = document.getElementById("not-saved");
  const button = document.querySelector("[data-retry]");
  if (!notice) return;
  notice.hidden = false;
  button.textContent = button.dataset.retry;
  notice.focus();
}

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

document.addEventListener("htmx:after:swap", async () => {
  swappedAt = performance.now();
  scrollTo(0, 0);
  announce();
  await enhance();
});

// The next page can arrive between the two halves of a double click, and must not take the second.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && performance.now() - swappedAt < DOUBLE_CLICK_MS) {
    event.preventDefault();
    event.stopPropagation();
    announce();
  } else swappedAt = -Infinity;
}, true);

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

enhance();
