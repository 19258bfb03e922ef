// Enhances the grid of dimensions and levels: pasting, saving while typing, and the new-study page.
import { saveWhileTyping } from "./instrument-saving.js";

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

if (pasted.form.matches("[data-autosave]")) saveWhileTyping(pasted.form);

const own = document.querySelector("[data-own-instrument]");
if (own) {
  const choice = document.getElementById("instrument");
  const follow = () => (own.hidden = choice.value !== "own");
  choice.addEventListener("change", follow);
  follow();
}
