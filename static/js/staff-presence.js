// Typing counts as use of a sign-in. If that has ended, a form is held back, so that nothing typed is lost.

const CHECK_EVERY_MS = 60_000;
const notice = document.getElementById("signed-out");
let checked = Date.now();

const isDue = () => Date.now() - checked > CHECK_EVERY_MS;

async function check() {
  checked = Date.now();
  try {
    const response = await fetch(notice.dataset.address, { redirect: "manual" });
    const reply = response.type === "opaqueredirect" ? {} : await response.json();
    const lost = reply.account !== notice.dataset.account;
    if (lost && notice.hidden) {
      notice.hidden = false;
      notice.scrollIntoView({ block: "nearest" });
    }
    if (lost) return;
    // A new sign-in has a new token for its forms.
    for (const field of document.querySelectorAll("[name=csrf]")) field.value = reply.csrf;
  } catch {
    // Without an answer nothing is known, and the page deals with its own failures.
  }
  notice.hidden = true;
}

async function holdBack(event) {
  const { target: form, submitter } = event;
  const carriesWork = form.getAttribute("method") === "post" && !form.closest(".masthead");
  if (!carriesWork || (notice.hidden && !isDue())) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  await check();
  if (notice.hidden) form.requestSubmit(submitter);
  else notice.scrollIntoView({ block: "nearest" });
}

document.addEventListener("input", () => isDue() && check(), true);
document.addEventListener("submit", holdBack, true);
addEventListener("focus", () => notice.hidden || check());
