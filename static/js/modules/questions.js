// Shows a question only while its condition holds, and keeps exclusive answers apart.
// The server applies the same rules again.

function holds(condition, values) {
  if (!values.length) return false;
  if (condition.any_of.length && !values.some((value) => condition.any_of.includes(value))) return false;
  if (condition.at_least === null && condition.at_most === null) return true;
  const number = Number(values[0].replace(",", "."));
  // Digits that only the server can read must not hide a question that it will then demand.
  if (Number.isNaN(number)) return values[0] !== "prefer_not_to_say";
  return number >= (condition.at_least ?? -Infinity) && number <= (condition.at_most ?? Infinity);
}

export default function questions(root) {
  const form = root.closest("form");

  function showWhatApplies() {
    for (const question of root.querySelectorAll("[data-condition]")) {
      const values = new FormData(form).getAll(question.dataset.parent).map((value) => value.trim()).filter(Boolean);
      question.hidden = question.disabled = !holds(JSON.parse(question.dataset.condition), values);
    }
  }

  root.addEventListener("input", ({ target }) => {
    if (target.type === "checkbox" ? target.checked : target.type !== "radio") {
      for (const other of target.closest("fieldset").elements) {
        if (other === target || !("exclusive" in target.dataset || "exclusive" in other.dataset)) continue;
        other[other.type === "checkbox" ? "checked" : "value"] = "";
      }
    }
    showWhatApplies();
  });
  showWhatApplies();
}
