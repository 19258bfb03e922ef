// Keeps a half-filled page across a reload. It stays in this tab, and only until the page is saved.
import { editedControls, withStorage } from "./dom.js";

const KEY = "qalibrate-draft";

export const controls = (root) => [...root.querySelectorAll("[name]:not([type=hidden]):not(button)")];
const property = (control) => (control.matches("[type=radio], [type=checkbox]") ? "checked" : "value");
const key = (control) => (property(control) === "checked" ? `${control.name}=${control.value}` : control.name);
const read = (some) => Object.fromEntries(some.map((control) => [key(control), control[property(control)]]));

function write(some, values) {
  for (const control of some) control[property(control)] = values[key(control)] ?? "";
}

export const copyValues = (from, to) => write(to, read(from));

export function keepDraft(form) {
  const page = `${form.getAttribute("action")} ${form.dataset.draft}`;
  const draft = withStorage((storage) => JSON.parse(storage.getItem(KEY)));
  // What was answered while this script was on its way is newer than any draft.
  const answered = new Set(editedControls(form).map((control) => control.name));
  const untouched = controls(form).filter((control) => !answered.has(control.name));
  if (draft?.page === page && !("returned" in form.dataset)) write(untouched, draft.values);
  const keep = () => withStorage((storage) => storage.setItem(KEY, JSON.stringify({ page, values: read(controls(form)) })));
  form.addEventListener("input", keep);
  if (answered.size) keep();
}

export function forgetDraft() {
  withStorage((storage) => storage.removeItem(KEY));
}
