// Saves each translation as it is typed. Until the server has it, the browser keeps it too.
import { withStorage } from "./storage.js";

const PAUSE_MS = 400;
const RETRY_MS = 5000;
const forms = [...document.querySelectorAll("form.translation")];
const preview = document.getElementById("preview");
const timers = new Map();
const waiting = new Set();
let queue = Promise.resolve();
let step = "";
let leaving = false;

const keyOf = (form) => `${form.action} ${form.elements.lang.value} ${form.elements.text.value}`;

function keep(form) {
  const { words, was } = form.elements;
  withStorage((storage) => {
    if (words.value.trim() === was.value.trim()) storage.removeItem(keyOf(form));
    else storage.setItem(keyOf(form), JSON.stringify({ words: words.value, was: was.value }));
  });
}

const kept = (form) => withStorage((storage) => JSON.parse(storage.getItem(keyOf(form))));

function showStatus() {
  const unsaved = forms.filter((form) => form.classList.contains("unsaved")).length;
  const settled = unsaved ? `${unsaved} not saved` : "Saved";
  document.getElementById("saving").textContent = waiting.size ? "Saving…" : settled;
}

function showCounts() {
  for (const state of ["missing", "check"]) {
    const count = forms.filter((form) => form.dataset.state === state).length;
    document.querySelector(`[data-count="${state}"]`).textContent = `(${count})`;
  }
}

function showError(form, message) {
  form.classList.toggle("unsaved", Boolean(message));
  form.elements.words.setAttribute("aria-invalid", String(Boolean(message)));
  const error = form.querySelector(".error-message");
  if (error.textContent !== message) error.textContent = message;
}

function showPreview() {
  const address = new URL(preview.src);
  address.searchParams.set("page", step);
  // Setting `src` would add an entry to the browser's history at every save.
  preview.contentWindow.location.replace(address);
}

async function send(form) {
  const { words, was } = form.elements;
  const typed = words.value;
  try {
    const response = await fetch(form.action, {
      method: "POST",
      headers: { accept: "application/json" },
      body: new URLSearchParams(new FormData(form)),
    });
    const answer = await response.json();
    if (!response.ok && response.status !== 422) throw new Error(response.statusText);
    showError(form, answer.error ?? "");
    if (response.ok) {
      was.value = answer.was;
      form.dataset.state = answer.missing ? "missing" : "done";
      // After a reload, the next page may have been drawn before this save arrived, so the browser's copy stays.
      if (!leaving || words.value !== typed) keep(form);
      showCounts();
      showPreview();
    } else if ("was" in answer) {
      // Someone else's words are replaced only by pressing Save, never by typing on.
      form.dataset.theirs = answer.was;
    }
  } catch {
    showError(form, "Not saved yet. Your words are kept here. Check your connection, or reload to sign in.");
    timers.set(form, setTimeout(save, RETRY_MS, form));
  }
  if (words.value === typed) waiting.delete(form);
  showStatus();
}

function save(form, pause = 0) {
  clearTimeout(timers.get(form));
  waiting.add(form);
  showStatus();
  // One at a time, so that each save quotes what the one before it stored.
  timers.set(form, setTimeout(() => (queue = queue.then(() => send(form))), pause));
}

function filter(state) {
  for (const form of forms) form.hidden = Boolean(state) && form.dataset.state !== state;
  for (const group of document.querySelectorAll("#texts > section, #ours")) {
    group.hidden = !group.querySelector("form:not([hidden])");
    if (group.id === "ours") group.open = Boolean(state);
  }
  document.getElementById("none-shown").hidden = forms.some((form) => !form.hidden);
}

function watch(form) {
  const { words, was } = form.elements;
  words.addEventListener("input", () => {
    leaving = false;
    keep(form);
    save(form, PAUSE_MS);
  });
  words.addEventListener("focus", () => {
    if (!form.dataset.step || form.dataset.step === step) return;
    step = form.dataset.step;
    showPreview();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    was.value = form.dataset.theirs ?? was.value;
    delete form.dataset.theirs;
    // The button goes away once the text is saved.
    words.focus();
    save(form);
  });
  const earlier = kept(form);
  // Words that were typed while this script was on its way are newer than those that the browser kept.
  if (words.value !== words.defaultValue) {
    keep(form);
    save(form);
  } else if (earlier) {
    [words.value, was.value] = [earlier.words, earlier.was];
    form.closest("details")?.setAttribute("open", "");
    save(form);
  }
}

if (forms.length) {
  const filters = document.getElementById("filters");
  filters.hidden = false;
  filters.addEventListener("change", (event) => filter(event.target.value));
  document.getElementById("texts").classList.add("saves-itself");
  forms.forEach(watch);
  showCounts();
  addEventListener("beforeunload", (event) => {
    leaving = waiting.size > 0;
    if (waiting.size || document.querySelector(".translation.unsaved")) event.preventDefault();
  });
}
