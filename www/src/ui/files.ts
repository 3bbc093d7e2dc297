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

export type Cell = string | number;

/** What a spreadsheet would take for a formula, a number, a date or a truth value. */
const NOT_TAKEN_AS_TEXT =
  /^\s*([=+\-@＝＋－＠#'.,(\p{Sc}\d]|(true|false)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d)/iu;

/** Such as jan85@example.org, which is none of those, and which a mail merge needs as it is. */
const ADDRESS = /^\w[\w.+-]*@[\w.-]+$/;

function csvCell(cell: Cell): string {
  if (typeof cell === "number") return String(cell);
  return `"${NOT_TAKEN_AS_TEXT.test(cell) && !ADDRESS.test(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
}

export function csv(rows: Cell[][]): Blob {
  // Without the byte-order mark, Excel garbles everything but ASCII.
  return new Blob(["\ufeff", ...rows.map((row) => `${row.map(csvCell).join(",")}\r\n`)], {
    type: "text/csv",
  });
}

export function json(value: object): Blob {
  return new Blob([JSON.stringify(value, null, 2), "\n"], { type: "application/json" });
}

/** A text file, as an editor may have saved it. */
export async function readText(file: Blob): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  try {
    return new TextDecoder(marked, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
