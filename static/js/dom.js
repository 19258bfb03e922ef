// Building blocks of the pages' scripts.

export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Fills a sentence's `{placeholders}`. */
export const fill = (sentence, values) => sentence.replace(/\{(\w+)\}/g, (all, name) => values[name] ?? all);

/** Follows one pointer from `pointerdown` until it is lifted. `end` learns whether it was cancelled. */
export function follow(down, move, end) {
  const types = ["pointermove", "pointerup", "pointercancel"];
  function handle(event) {
    if (event.pointerId !== down.pointerId) return;
    if (event.type === "pointermove") return move(event);
    for (const type of types) document.removeEventListener(type, handle);
    end(event, event.type === "pointercancel");
  }
  for (const type of types) document.addEventListener(type, handle);
}

/** Whether a pointer has moved further than a finger wobbles in a tap. */
export function hasLeft(down, event) {
  const wobble = down.pointerType === "mouse" ? 3 : 10;
  return Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > wobble;
}

/** A copy of the form, without what has been typed into it. */
export function asSent(form) {
  const copy = form.cloneNode(true);
  copy.reset();
  return copy;
}

/** The controls that no longer hold what the server sent. People begin before a slow script has arrived. */
export function editedControls(form) {
  const [now, before] = [form, asSent(form)].map((one) => [...one.querySelectorAll("input, select, textarea")]);
  return now.filter((control, index) => control.value !== before[index].value || control.checked !== before[index].checked);
}

/** Blocking cookies blocks storage too, and the survey works without it. */
export function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
