/** The browser's lasting storage may be blocked or full, and saving goes on without it. */
export function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}
