// The builder's screen: turns what the admin does into jobs for the queue, and draws the replies.
import { showFaults } from "./controls.js";
import { watchOutline } from "./outline.js";
import { showPreview } from "./preview.js";
import { Queue } from "./queue.js";
import { showStatus } from "./status.js";

const LOGO_BYTES = 60_000;
const byId = (id) => document.getElementById(id);
const builder = byId("builder");
const settings = byId("settings");
const gallery = byId("gallery-dialog");
const { address, account } = builder.dataset;
const form = () => settings.querySelector("form");

/** The element that had the focus when the settings were locked for a redraw. */
let focused = null;

const queue = new Queue({
  address,
  account,
  state: JSON.parse(builder.dataset.state),
  show,
  changed() {
    if (queue.redrawing && !settings.disabled) focused = document.activeElement;
    settings.disabled = queue.redrawing;
    showStatus(queue);
  },
});

function act(what, item) {
  queue.add({ do: what, ...(item && { item }) });
}

function save(field, more = {}, redraw = false) {
  if (settings.disabled) return; // an upload has ended while its form was giving way to another
  const fields = new URLSearchParams([...new FormData(form())].filter(([, value]) => typeof value === "string"));
  for (const [name, value] of Object.entries(more)) fields.set(name, value);
  queue.add({ fields: fields.toString(), field, redraw });
}

function showView(view) {
  builder.dataset.showing = view;
  for (const button of document.querySelectorAll("[data-view]")) button.setAttribute("aria-pressed", button.dataset.view === view);
}

function drawSettings(html, sameItem) {
  const open = sameItem ? [...settings.querySelectorAll("details[open][id]")] : [];
  settings.innerHTML = html;
  for (const { id } of open) byId(id)?.setAttribute("open", "");
  if (!sameItem) settings.parentElement.scrollTop = 0;
}

/** What has taken the place of an element of the settings as they were. */
function redrawn(element) {
  if (element?.id) return byId(element.id);
  if (element?.matches("summary")) return byId(element.parentElement.id)?.querySelector("summary");
  return [...form().elements].find((one) => one.name === "do" && one.value === element?.value);
}

function placeFocus(verb, wasInOutline) {
  const row = builder.querySelector(".row[aria-current]");
  const lost = document.activeElement === document.body;
  if (verb) row.scrollIntoView({ block: "nearest" });
  if (verb?.startsWith("add_") || verb === "duplicate") {
    const first = settings.querySelector("input:not([type]), input[type=text], textarea");
    (first?.checkVisibility() ? first : byId("item-name")).focus();
    if (first === document.activeElement) first.select();
  } else if (wasInOutline && row.checkVisibility()) {
    row.focus();
  } else if (lost || wasInOutline) {
    (redrawn(focused) ?? byId("item-name")).focus();
  }
}

async function show({ state, panes, said, refused }, job) {
  const verb = job.do?.split(":")[0];
  const wasInOutline = byId("outline").contains(document.activeElement);
  const { settings: settingsHtml, ...others } = panes;
  showPreview(address, state);
  if (settingsHtml) drawSettings(settingsHtml, !job.do && !job.recovered);
  else showFaults(form(), state.faults);
  await Promise.all(
    Object.entries(others).map(([id, text]) => htmx.swap({ text, target: byId(id), sourceElement: builder, swap: "innerMorph" })),
  );
  if (location.search !== `?item=${state.item}`) history.replaceState(null, "", `?item=${state.item}`);
  byId("said").textContent = refused ?? said ?? "";
  byId("said").classList.toggle("refused", Boolean(refused));
  if (!settingsHtml) return;
  settings.disabled = queue.redrawing;
  if (verb?.startsWith("add_") || verb === "select") showView("settings");
  placeFocus(verb, wasInOutline);
}

watchOutline(act, () => !queue.redrawing);

const savesItself = (control) => !control.closest("[data-own-saving]") && control.type !== "file";
settings.addEventListener("input", ({ target }) => {
  if (savesItself(target) && !target.closest("[data-redraw]")) save(target.name);
});
settings.addEventListener("change", async ({ target, isTrusted }) => {
  if (target.id === "logo-file" && target.files.length) {
    // One byte too many is enough for the server to refuse it.
    const bytes = new Uint8Array(await target.files[0].slice(0, LOGO_BYTES + 1).arrayBuffer());
    save("", { do: "logo", logo_file: btoa(String.fromCharCode(...bytes)) }, true);
  } else if (savesItself(target) && (target.closest("[data-redraw]") || !isTrusted)) {
    save(target.name, {}, Boolean(target.closest("[data-redraw]")));
  }
});
settings.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.submitter?.name === "do") save("", { do: event.submitter.value }, true);
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (event.target === gallery) gallery.close();
  if (!button || button.getAttribute("aria-disabled") === "true") return;
  if (button.dataset.view) showView(button.dataset.view);
  if ("gallery" in button.dataset) gallery.showModal();
  if (button.dataset.do) {
    gallery.close();
    act(button.dataset.do);
  }
});
byId("keep-mine").addEventListener("click", () => queue.settle(true));
byId("take-theirs").addEventListener("click", () => queue.settle(false));
byId("to-fault").addEventListener("click", () => {
  const { faulty, item } = queue.state;
  act(`select:${faulty[(faulty.indexOf(item) + 1) % faulty.length]}`);
});

// In a box of text these keys keep their usual meaning, and what they change is saved like any typing.
document.addEventListener("keydown", (event) => {
  const typing = event.target.matches("textarea, input:not([type=checkbox], [type=radio], [type=file])");
  if (typing || gallery.open || event.altKey || !(event.ctrlKey || event.metaKey)) return;
  const what = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!what) return;
  event.preventDefault();
  act(what);
});

// The next page, such as Publish, must find the last keystroke.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || !queue.busy || queue.trouble) return;
  event.preventDefault();
  await queue.emptied();
  location.assign(link.href);
});
// A page restored from the browser's memory may show a copy that has since changed.
addEventListener("pageshow", (event) => event.persisted && location.reload());

settings.disabled = false;
showStatus(queue);
showPreview(address, queue.state);
builder.querySelector(".row[aria-current]").scrollIntoView({ block: "nearest" });
queue.recover();
