import { h } from "./dom";

/** Has the browser save a file. */
export function save(name: string, contents: Blob): void {
  const href = URL.createObjectURL(contents);
  h("a", { href, download: name }).click();
  // The browser may still be asking where to save it.
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, 60_000);
}
