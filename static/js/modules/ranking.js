// Ranking by tap, keyboard or drag. Placed rows gather at the top; the form's selects hold their places.
import { fill, follow, make } from "../dom.js";

const DRAG_THRESHOLD = 6;

export default function ranking(root) {
  const words = root.dataset;
  const list = root.querySelector("ol");
  const meaning = root.querySelector(".meaning");
  const rows = [...list.children].map(enhanceRow);
  // A returned form may hold ties; they are settled in the order shown.
  let placed = rows.filter((row) => row.select.value).sort((a, b) => a.select.value - b.select.value);
  let dragged = false;

  function enhanceRow(element) {
    const select = element.querySelector("select");
    const label = element.querySelector("label");
    const row = { element, select, label: label.textContent, badge: make("span", { class: "badge" }) };
    const arrow = (text, name, step) => {
      const button = make("button", { type: "button", class: "nudge", "aria-label": fill(name, row) }, text);
      button.addEventListener("click", () => place(row, placed.indexOf(row) + step, button));
      return button;
    };
    row.button = make("button", { type: "button", class: "rank-button" }, row.badge, make("span", {}, row.label));
    row.arrows = make("span", { class: "nudges" }, arrow("↑", words.up, -1), arrow("↓", words.down, 1));
    row.grip = make("span", { class: "grip", "aria-hidden": "true" });
    select.hidden = true;
    select.standIn = row.button;
    label.replaceWith(row.grip, row.button, row.arrows);

    row.button.addEventListener("click", () => dragged || place(row, placed.includes(row) ? null : placed.length, row.button));
    element.addEventListener("pointerdown", (down) => {
      // A finger drags by the grip only, so that the list can still be scrolled.
      const draggable = down.pointerType === "mouse" ? !row.arrows.contains(down.target) : down.target === row.grip;
      if (draggable && !down.button) drag(row, down);
    });
    return row;
  }

  /** Gives a row the place with this index, or with null takes its place away. */
  function place(row, index, focus) {
    placed = placed.filter((other) => other !== row);
    if (index !== null) placed.splice(Math.max(index, 0), 0, row);
    draw(row);
    focus?.focus({ preventScroll: true });
    row.select.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function drag(row, down) {
    const centre = (other) => other.element.getBoundingClientRect().top + other.element.offsetHeight / 2;
    const startY = down.pageY;
    follow(
      down,
      (event) => {
        dragged ||= Math.abs(event.pageY - startY) > DRAG_THRESHOLD;
        row.element.classList.toggle("dragging", dragged);
        if (dragged) row.element.style.translate = `0 ${event.pageY - startY}px`;
      },
      (event, cancelled) => {
        const index = placed.filter((other) => other !== row && centre(other) < event.clientY).length;
        row.element.classList.remove("dragging");
        row.element.style.translate = "";
        if (dragged && !cancelled) place(row, index);
        // The click that follows a drag is not a tap.
        setTimeout(() => (dragged = false));
      },
    );
  }

  function draw(moved) {
    const ordered = [...placed, ...rows.filter((row) => !placed.includes(row))];
    ordered.forEach((row, index) => {
      const has = index < placed.length;
      row.select.value = row.badge.textContent = has ? index + 1 : "";
      row.button.setAttribute("aria-pressed", has);
      row.element.classList.toggle("placed", has);
      row.arrows.hidden = !has;
      if (list.children[index] !== row.element) list.children[index].before(row.element);
    });
    const done = placed.length === rows.length;
    const next = done ? fill(words.done, { first: placed[0].label, last: placed.at(-1).label }) : placed.length ? words.next : words.first;
    const values = moved && { label: moved.label, place: moved.select.value, count: rows.length };
    const spoken = moved ? `${fill(values.place ? words.placed : words.unplaced, values)} ` : "";
    meaning.replaceChildren(make("span", { class: "visually-hidden" }, spoken), next);
  }

  draw();
}
