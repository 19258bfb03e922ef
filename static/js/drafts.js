// Keeps a half-filled page across a reload. It stays in this tab, and only until the page is saved.
const KEY = "qalibrate-draft";

const controls = (form) => [...form.elements].filter((e) => e.name && !e.matches("[type=hidden], button"));
const property = (control) => (control.matches("[type=radio], [type=checkbox]") ? "checked" : "value");
const key = (control) => (property(control) === "checked" ? `${control.name}=${control.value}` : control.name);

function withStorage(use) {
  try {
    use(sessionStorage);
  } catch {
    // Blocking cookies blocks storage too; the survey works without drafts.
  }
}

export function keepDraft(form) {
  const page = `${form.getAttribute("action")} ${form.dataset.draft}`;
  withStorage((storage) => {
    const draft = JSON.parse(storage.getItem(KEY));
    if (draft?.page !== page || "returned" in form.dataset) return;
    for (const control of controls(form)) control[property(control)] = draft.values[key(control)] ?? "";
  });
  form.addEventListener("input", () => {
    const values = Object.fromEntries(controls(form).map((c) => [key(c), c[property(c)]]));
    withStorage((storage) => storage.setItem(KEY, JSON.stringify({ page, values })));
  });
}

export function forgetDraft() {
  withStorage((storage) => storage.removeItem(KEY));
}
