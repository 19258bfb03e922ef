// Asks MkDocs' search worker, which holds the index, and lists what it finds.
const MOST = 20;
const status = document.getElementById("search-status");
const typed = new URLSearchParams(location.search).get("q") ?? "";
// The index reads punctuation as operators: a hyphen would exclude a word, and a colon is an error.
const query = typed.replace(/[^\p{L}\p{N}_]+/gu, " ").trim();

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// The index holds text with its HTML entities.
function plain(html) {
  return new DOMParser().parseFromString(html, "text/html").body.textContent;
}

function entry(found, pages) {
  const item = document.createElement("li");
  const page = pages.get(found.location.split("#")[0]);
  const title = page && page !== found.title ? `${page}: ${found.title}` : found.title;
  item.append(element("a", plain(title), { href: found.location }));
  item.append(element("p", plain(found.summary) + (found.text.length > found.summary.length ? "…" : "")));
  return item;
}

function show(results) {
  // A page is indexed whole and again by section. Its sections say more exactly where to look.
  const shown = results.filter((found) => found.location.includes("#")).slice(0, MOST);
  const pages = new Map(results.map((found) => [found.location, found.title]));
  const items = shown.map((found) => entry(found, pages));
  document.getElementById("search-results").replaceChildren(...items);
  status.textContent = shown.length
    ? `The best matches for ‘${typed}’ come first.`
    : `Nothing was found for ‘${typed}’. Try another word.`;
}

document.querySelector("[name=q]").value = typed;
status.textContent = query ? "Searching…" : "Type a word into the search box.";
if (query) {
  const worker = new Worker("search/worker.js");
  worker.onerror = () => (status.textContent = "The search could not be loaded. Reload this page.");
  worker.onmessage = ({ data }) => {
    if (data.allowSearch) worker.postMessage({ query });
    if (data.results) show(data.results);
  };
  worker.postMessage({ init: true });
}
