// Says in words what the selected alternative means.
export default function meaning(root) {
  const form = root.closest("form");
  const sentences = JSON.parse(root.dataset.sentences);
  const say = () => (root.textContent = sentences[new FormData(form).get("choice")] ?? "");
  form.addEventListener("change", say);
  say();
}
