// Enhances the grid of dimensions and levels: pasting, saving while typing, and the new-study page.
import { editedControls } from "../dom.js";

const pasted = document.getElementById("pasted");

// Word's plain text breaks a row at each paragraph within a cell, so its HTML is read instead.
function clipboardText(clipboard) {
  const html = clipboard.getData("text/html").replace(/<style[^]*?<\/style>|\sstyle=("[^"]*"|'[^']*')/gi, "");
  const tables = new DOMParser().parseFromString(html, "text/html").querySelectorAll("table");
  if (tables.length !== 1 || tables[0].querySelector("[rowspan], [colspan]")) return clipboard.getData("text/plain");
  for (const end of tables[0].querySelectorAll("p, br")) end.after(" ");
  const quoted = (text) => (text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text);
  const words = (cell) => quoted(cell.textContent.replace(/\s+/g, " ").trim());
  return [...tables[0].rows].map((row) => [...row.cells].map(words).join("\t")).join("\n");
}

pasted.form.addEventListener("paste", (event) => {
  if (event.target !== pasted && !event.target.matches("[data-cell]")) return;
  const text = clipboardText(event.clipboardData);
  if (!text.trim().includes("\n")) return;
  event.preventDefault();
  pasted.value = text;
  pasted.form.querySelector('[value="paste"]').click();
});

// As in a spreadsheet, Enter moves down a column.
pasted.form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing || !event.target.matches("[data-cell]")) return;
  event.preventDefault();
  const cell = event.target.closest("td");
  const row = event.shiftKey ? cell.parentElement.previousElementSibling : cell.parentElement.nextElementSibling;
  row?.cells[cell.cellIndex].querySelector("textarea")?.focus();
});

function showFaults(faults) {
  const list = document.querySelector("[data-faults]");
  if (list.textContent === faults.join("")) return;
  list.replaceChildren(...faults.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  list.hidden = !faults.length;
}

function saveWhileTyping(form) {
  const status = document.querySelector("[data-status]");
  let unsaved = editedControls(form).some((control) => control !== pasted);
  let saving = null;
  let timer;

  async function send() {
    const body = new URLSearchParams(new FormData(form));
    body.set("do", "autosave");
    unsaved = false;
    let answer;
    try {
      answer = await (await fetch(form.action, { method: "POST", body })).json();
    } catch {
      answer = {};
    }
    status.classList.toggle("unsaved", !answer.revision);
    if (!answer.revision) {
      unsaved = true;
      status.textContent = answer.error ?? "Not saved. Check your connection, and that you are signed in.";
      status.scrollIntoView({ block: "nearest" });
      return;
    }
    for (const field of document.querySelectorAll('[name="revision"]')) field.value = answer.revision;
    document.querySelector('[value="undo"]').disabled = false;
    status.textContent = "Saved. Participants see no change until you publish.";
    showFaults(answer.faults);
  }

  // One request at a time, since each quotes the revision that the last one gave.
  async function save() {
    clearTimeout(timer);
    while (saving) await saving;
    if (unsaved) await (saving = send().finally(() => (saving = null)));
  }

  form.addEventListener("input", (event) => {
    if (event.target === pasted) return;
    unsaved = true;
    clearTimeout(timer);
    timer = setTimeout(save, 400);
  });
  document.addEventListener("submit", async (event) => {
    clearTimeout(timer);
    if (event.target === form) unsaved = false;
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
    save();
    event.preventDefault();
  });
  save();
}

if (pasted.form.matches("[data-autosave]")) saveWhileTyping(pasted.form);

const own = document.querySelector("[data-own-instrument]");
if (own) {
  const choice = document.getElementById("instrument");
  const follow = () => (own.hidden = choice.value !== "own");
  choice.addEventListener("change", follow);
  follow();
}
