// Building blocks of the task modules.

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
  const stop = new AbortController();
  const listen = (type, handle) =>
    document.addEventListener(type, (event) => event.pointerId === down.pointerId && handle(event), { signal: stop.signal });
  listen("pointermove", move);
  for (const type of ["pointerup", "pointercancel"]) {
    listen(type, (event) => {
      stop.abort();
      end?.(event, type === "pointercancel");
    });
  }
}
