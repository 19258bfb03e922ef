// Gathers the evidence of the bot checks while the person reads, and holds the form until it is there.
const bytes = (hex) => Uint8Array.from(hex.match(/../g), (pair) => parseInt(pair, 16));
const hex = (buffer) => [...new Uint8Array(buffer)].map((byte) => byte.toString(16).padStart(2, "0")).join("");

/** ALTCHA's proof of work: find the counter whose derived key starts with the given prefix. */
async function solve(challenge) {
  const { nonce, salt, cost, keyLength, keyPrefix } = challenge.parameters;
  const password = new Uint8Array([...bytes(nonce), 0, 0, 0, 0]);
  const derivation = { name: "PBKDF2", hash: "SHA-256", salt: bytes(salt), iterations: cost };
  for (let counter = 0; ; counter++) {
    new DataView(password.buffer).setUint32(password.length - 4, counter);
    const key = await crypto.subtle.importKey("raw", password, "PBKDF2", false, ["deriveBits"]);
    const derivedKey = hex(await crypto.subtle.deriveBits(derivation, key, 8 * keyLength));
    if (derivedKey.startsWith(keyPrefix)) return btoa(JSON.stringify({ challenge, solution: { counter, derivedKey } }));
  }
}

async function recaptcha({ script, siteKey }) {
  await new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement("script"), { src: script, onload, onerror })));
  await new Promise((ready) => grecaptcha.ready(ready));
  return () => grecaptcha.execute(siteKey, { action: "consent" });
}

export default function (element) {
  const form = element.closest("form");
  const solution = element.dataset.challenge && solve(JSON.parse(element.dataset.challenge));
  const asker = element.dataset.script && recaptcha(element.dataset);
  let gathered = false;
  form.addEventListener("submit", async (event) => {
    if (gathered) return void (gathered = false);
    event.preventDefault();
    event.stopImmediatePropagation();
    // A reCAPTCHA token lasts two minutes, so it is asked for now. Whatever fails, the page is still sent.
    await Promise.race([new Promise((timeout) => setTimeout(timeout, 20_000)), Promise.allSettled([
      (async () => (form.elements.altcha.value = await solution))(),
      (async () => (form.elements.recaptcha.value = await (await asker)()))(),
    ])]);
    gathered = true;
    setTimeout(() => form.requestSubmit());
  }, true);
}
