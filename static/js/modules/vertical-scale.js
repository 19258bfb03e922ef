// One vertical scale, on which one or more items are placed in turn and stay labelled.
import { fill, follow, make } from "../dom.js";
import { Point, nudges, track } from "../point.js";

const GAP = 4;
const SVG = "http://www.w3.org/2000/svg";

export default function verticalScale(root) {
  const body = root.querySelector(".scale-body");
  const prompt = root.querySelector(".prompt");
  const meaning = root.querySelector(".meaning");
  const rail = track();
  const joins = document.createElementNS(SVG, "svg");
  joins.setAttribute("aria-hidden", "true");
  body.prepend(rail, joins);

  const items = [...body.querySelectorAll(".scale-item")].map((element) => {
    const item = {
      tag: element.querySelector(".scale-tag"),
      question: element.querySelector("template").content,
      handle: make("span", { class: "handle", "aria-hidden": "true" }),
      join: joins.appendChild(document.createElementNS(SVG, "polyline")),
    };
    const describe = (value) =>
      value === null ? root.dataset.untouched : fill(element.dataset.meaning, { value, rest: 100 - value });
    item.point = new Point(element.querySelector("input"), describe, () => select(item));
    item.point.slider.setAttribute("aria-orientation", "vertical");
    item.point.slider.addEventListener("focus", () => select(item, true));
    item.isBox = item.tag.classList.contains("state-box");
    element.append(item.point.slider, item.handle);
    return item;
  });

  const placed = (item) => item.point.value !== null;
  const height = (item) => (1 - item.point.value / 100) * rail.offsetHeight;
  const valueAt = (y) => 100 * (1 - (y - rail.getBoundingClientRect().top) / rail.offsetHeight);
  let active = items.findLast(placed) ?? items[0];
  let asked;
  const buttons = nudges(root.dataset, () => active.point);
  meaning.after(buttons);

  function select(item, askIt) {
    active = item;
    if (askIt) ask(placed(item) ? undefined : item);
    draw();
  }

  /** The question moves on to the next item that has no place. */
  function ask(item = items.find((other) => !placed(other)) ?? (items.length === 1 ? items[0] : null)) {
    if (item === asked) return;
    asked = item;
    // A new element each time, so that its entrance plays again and the change is noticed.
    prompt.replaceChildren(make("span", {}, item ? item.question.cloneNode(true) : root.dataset.allPlaced));
  }

  function draw() {
    for (const item of items) {
      item.handle.hidden = !placed(item);
      item.tag.classList.toggle("unplaced", !placed(item) && !item.isBox);
      item.tag.parentElement.classList.toggle("active", item === active);
      item.join.setAttribute("points", "");
      item.handle.textContent = item.point.value;
      // Handles can cover each other, so several labels carry their own numbers.
      if (items.length > 1) item.tag.dataset.value = item.point.value ?? "";
      item.handle.style.top = `${100 - item.point.value}%`;
    }
    const shown = items.filter((item) => placed(item) || item.isBox).sort((a, b) => height(a) - height(b));
    body.style.minHeight = `${items.reduce((sum, item) => sum + item.tag.offsetHeight + GAP, 0)}px`;
    spread(shown).forEach((top, index) => {
      const item = shown[index];
      item.tag.style.top = `${top}px`;
      if (placed(item)) join(item, top + item.tag.offsetHeight / 2);
    });
    meaning.textContent = placed(active) ? active.point.describe(active.point.value) : "";
    buttons.classList.toggle("unplaced", !placed(active));
  }

  /** Tops for labels in order: each beside its point, pushed apart where they would cover each other. */
  function spread(shown) {
    let floor = -GAP * 3;
    const tops = shown.map((item) => {
      const centre = item.isBox ? rail.offsetHeight / 2 : height(item);
      const top = Math.max(centre - item.tag.offsetHeight / 2, floor);
      floor = top + item.tag.offsetHeight + GAP;
      return top;
    });
    let ceiling = rail.offsetHeight + GAP * 3;
    for (let index = shown.length - 1; index >= 0; index--) {
      tops[index] = Math.min(tops[index], ceiling - shown[index].tag.offsetHeight);
      ceiling = tops[index] - GAP;
    }
    return tops;
  }

  function join(item, centre) {
    const start = item.handle.offsetLeft;
    const end = item.tag.offsetLeft + (item.tag.offsetLeft < start ? item.tag.offsetWidth : 0);
    const x = (share) => start + share * (end - start);
    const y = height(item);
    item.join.setAttribute("points", `${start},${y} ${x(0.5)},${y} ${x(0.85)},${centre} ${end},${centre}`);
  }

  body.addEventListener("pointerdown", (down) => {
    if (down.button) return;
    const next = items.find((item) => !placed(item));
    // While something is still to be placed, the scale places it, even on top of another handle.
    const grabbed = items.find(
      (item) => placed(item) && ((!item.isBox && item.tag.contains(down.target)) || (!next && item.handle === down.target)),
    );
    if (!grabbed && !down.target.closest(".track, .handle")) return;
    down.preventDefault();
    const item = grabbed ?? (asked && !placed(asked) ? asked : (next ?? active));
    const offset = grabbed ? item.point.value - valueAt(down.clientY) : 0;
    const move = (event) => item.point.set(valueAt(event.clientY) + offset);
    move(down);
    follow(down, move, () => ask());
  });

  // With a keyboard the question moves on with the focus; Enter moves it too, rather than sending half a page.
  body.addEventListener("keydown", (event) => {
    const next = items.find((item) => !placed(item));
    if (event.key !== "Enter" || !next) return;
    event.preventDefault();
    next.point.slider.focus();
  });
  body.addEventListener("focusout", () => ask());

  ask();
  draw();
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(body);
}
