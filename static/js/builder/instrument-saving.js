// Saves the instrument's form as it is typed. Until the server has it, the browser keeps it too.
// If the study has changed meanwhile, the two versions are merged box by box, unless both changed one box.
import { asSent, editedControls } from "../dom.js";
import { withStorage } from "./storage.js";

const PAUSE_MS = 400;
const NOT_WORDING = ["csrf", "revision", "pasted"];

const nameOf = (box) => box.id || box.name;
const boxesOf = (form) => [...form.querySelectorAll("input, textarea")].filter((box) => !NOT_WORDING.includes(box.name));
const read = (box) => (box.type === "checkbox" ? String(box.checked) : box.value);
const valuesOf = (form) => Object.fromEntries(boxesOf(form).map((box) => [nameOf(box), read(box)]));
const same = (one, other) => one.trim() === other.trim();
const sameBoxes = (one, other) => Object.keys(one).join() === Object.keys(other).join();

function write(box, value) {
  if (box.type === "checkbox") box.checked = value === "true";
  else if (!same(box.value, value)) box.value = value;
}

function setRevision(revision) {
  for (const field of document.querySelectorAll('[name="revision"]')) field.value = revision;
}

function showFaults(faults) {
  const list = document.querySelector("[data-faults]");
  if (list.textContent === faults.join("")) return;
  list.replaceChildren(...faults.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  list.hidden = !faults.length;
}

/** Takes the stored version's changes since `base` into the form. Gives its values, or null if they clash. */
async function mergeStored(form, base) {
  const page = new DOMParser().parseFromString(await (await fetch(form.action)).text(), "text/html");
  const stored = page.querySelector("[data-autosave]");
  const [mine, theirs] = [valuesOf(form), valuesOf(stored)];
  if (!sameBoxes(mine, theirs)) return null;
  const changed = boxesOf(form).filter((box) => !same(theirs[nameOf(box)], base[nameOf(box)]));
  const clashes = (box) => !same(read(box), base[nameOf(box)]) && !same(read(box), theirs[nameOf(box)]);
  // Another column name may mean that the rows have moved, and then a box is no longer the same label.
  const hasMoved = (box) => box.name.startsWith("id.") && base[nameOf(box)] && !same(read(box), theirs[nameOf(box)]);
  if (changed.some((box) => clashes(box) || hasMoved(box))) return null;
  for (const box of changed) write(box, theirs[nameOf(box)]);
  setRevision(stored.elements.revision.value);
  return theirs;
}

export function saveWhileTyping(form) {
  const status = document.querySelector("[data-status]");
  const storageKey = `qalibrate ${form.action}`;
  const typedEarly = editedControls(form).filter((box) => boxesOf(form).includes(box));
  /** What the server held at the revision that the form quotes. */
  let base = valuesOf(asSent(form));
  let unsaved = typedEarly.length > 0;
  let saving = null;
  let leaving = false;
  let timer;
  /** What became of typing from an earlier visit. */
  let recovery = "";

  function keep() {
    const kept = { values: valuesOf(form), base, revision: form.elements.revision.value };
    withStorage((storage) => storage.setItem(storageKey, JSON.stringify(kept)));
  }

  const forget = () => withStorage((storage) => storage.removeItem(storageKey));

  function recover() {
    const kept = withStorage((storage) => JSON.parse(storage.getItem(storageKey)));
    if (!kept) return;
    if (sameBoxes(kept.values, base)) {
      for (const box of boxesOf(form)) if (!typedEarly.includes(box)) write(box, kept.values[nameOf(box)]);
      base = kept.base;
      setRevision(kept.revision);
      unsaved = true;
      recovery = "What you typed on your last visit is in the grid.";
      return;
    }
    const typed = Object.keys(kept.values).filter((name) => kept.values[name] !== kept.base[name]);
    const quoted = typed.map((name) => `‘${kept.values[name]}’`).join(", ");
    recovery = quoted && `The grid has changed since you typed ${quoted}. Type that again if it is missing.`;
    if (recovery) say("", true);
    forget();
  }

  function say(words, failed) {
    status.classList.toggle("unsaved", failed);
    status.textContent = `${words} ${recovery}`.trim();
    if (failed) status.scrollIntoView({ block: "nearest" });
  }

  async function post() {
    const [body, values] = [new URLSearchParams(new FormData(form)), valuesOf(form)];
    body.set("do", "autosave");
    unsaved = false;
    const response = await fetch(form.action, { method: "POST", body });
    const answer = await response.json();
    if (answer.revision) base = values;
    const merged = response.status === 409 && (await mergeStored(form, base));
    if (!merged) return answer;
    base = merged;
    return post();
  }

  async function send() {
    const answer = await post().catch(() => ({}));
    if (!answer.revision) {
      unsaved = true;
      keep();
      return say(answer.error ?? "Not saved. Check your connection, and that you are signed in.", true);
    }
    setRevision(answer.revision);
    // After a reload, the next page may have been drawn before this save arrived, so the browser's copy stays.
    if (unsaved) keep();
    else if (!leaving) forget();
    document.querySelector('[value="undo"]').disabled = false;
    say("Saved. Participants see no change until you publish.", false);
    showFaults(answer.faults);
  }

  // One request at a time, since each quotes the revision that the last one gave.
  async function save() {
    clearTimeout(timer);
    while (saving) await saving;
    if (unsaved) await (saving = send().finally(() => (saving = null)));
  }

  form.addEventListener("input", (event) => {
    if (NOT_WORDING.includes(event.target.name)) return;
    unsaved = true;
    leaving = false;
    keep();
    clearTimeout(timer);
    timer = setTimeout(save, PAUSE_MS);
  });
  document.addEventListener("submit", async (event) => {
    clearTimeout(timer);
    if (event.target === form) {
      // The form itself now carries the typing, and the page that comes back may have other rows.
      unsaved = false;
      forget();
    }
    if (!unsaved && !saving) return;
    event.preventDefault();
    await save();
    if (!unsaved || event.target === form) setTimeout(() => event.target.requestSubmit(event.submitter));
  });
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]");
    if (!link || event.ctrlKey || event.metaKey || (!unsaved && !saving)) return;
    event.preventDefault();
    await save();
    location.assign(link.href);
  });
  addEventListener("beforeunload", (event) => {
    if (!unsaved && !saving) return;
    leaving = true;
    save();
    event.preventDefault();
  });
  recover();
  save();
}
