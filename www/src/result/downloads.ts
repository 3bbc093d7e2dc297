// A result as files: CSV for a spreadsheet, JSON for a program, and the record for another auditor.
import type { Audited } from "tpdm";
import { SERVICES } from "../service/all";
import type { Cell, Verified } from "../service/view";
import { h } from "../ui/dom";
import { save } from "../ui/files";
import { actions, button, card, hint } from "../ui/parts";

/** What a spreadsheet would take for a formula, a number, a date or a truth value. */
const NOT_TAKEN_AS_TEXT =
  /^\s*([=+\-@＝＋－＠#'.,(\p{Sc}\d]|(true|false)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d)/iu;

function csvCell(cell: Cell): string {
  if (typeof cell === "number") return String(cell);
  return `"${NOT_TAKEN_AS_TEXT.test(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
}

function csv(result: Verified): Blob {
  const lines = SERVICES[result.service].table(result).map((row) => `${row.map(csvCell).join(",")}\r\n`);
  // Without the byte-order mark, Excel garbles everything but ASCII.
  return new Blob(["\ufeff", ...lines], { type: "text/csv" });
}

function json(result: Verified): Blob {
  return new Blob([JSON.stringify({ ...result, record: undefined }, null, 2), "\n"], {
    type: "application/json",
  });
}

/** The record of a failed audit is offered too: it is the evidence. */
export function downloadsCard(result: Audited, round: string): HTMLElement {
  const offer = (label: string, ending: string, make: () => Blob): HTMLElement =>
    button(label, () => {
      save(`result-${round.slice(0, 8)}.${ending}`, make());
    });
  const { record } = result;
  return card(
    result.verified ? "Keep it" : "Keep the evidence",
    actions(
      result.verified && [
        offer("Download CSV", "csv", () => csv(result)),
        offer("Download JSON", "json", () => json(result)),
      ],
      record && offer("Save the record", "tpdm", () => record),
    ),
    record &&
      hint(
        "The record holds the result and all the evidence. Anyone that you give it to can ",
        h("a", { href: "verify.html" }, "verify it again"),
        ".",
        result.blocks && " From it, the center could tell who matched and what you asked.",
      ),
  );
}
