// A horizontal scale for one swing weight.
import { fill, follow, make } from "../dom.js";
import { Point, nudges, track } from "../point.js";

export default function weightScale(root) {
  const words = root.dataset;
  const meaning = root.querySelector(".meaning");
  const describe = (value) =>
    ({ null: words.untouched, 0: words.nothing, 100: words.equal })[value] ?? fill(words.meaning, { value });
  const point = new Point(root.querySelector("input"), describe, draw);
  const rail = track();
  const handle = make("span", { class: "handle", "aria-hidden": "true" });
  const body = make("div", { class: "horizontal-scale", dir: "ltr" }, rail, point.slider, handle);
  const buttons = nudges(words, () => point);
  meaning.parentElement.before(body);
  meaning.after(buttons);

  function draw() {
    handle.hidden = point.value === null;
    buttons.classList.toggle("unplaced", point.value === null);
    handle.textContent = point.value;
    body.style.setProperty("--value", `${point.value ?? 0}%`);
    meaning.textContent = describe(point.value);
  }

  function move(event) {
    const box = rail.getBoundingClientRect();
    point.set((100 * (event.clientX - box.left)) / box.width);
  }

  body.addEventListener("pointerdown", (down) => {
    if (down.button) return;
    down.preventDefault();
    // A finger that lands here may be scrolling the page: it sets nothing until it moves sideways or lifts.
    let dragging = down.pointerType === "mouse";
    if (dragging) move(down);
    follow(
      down,
      (event) => {
        dragging ||= Math.abs(event.clientX - down.clientX) > Math.max(8, Math.abs(event.clientY - down.clientY));
        if (dragging) move(event);
      },
      (event, cancelled) => cancelled || move(event),
    );
  });

  draw();
}
