// A result as files: CSV for a spreadsheet, JSON for a program, and the record for another auditor.
import type { Audited } from "tpdm";
import { h } from "../ui/dom";
import { save } from "../ui/files";
import { actions, button, card, hint } from "../ui/parts";
import type { Verified } from "./assurance";
import { deviation } from "./fit";

type Cell = string | number;

/** What a spreadsheet would take for a formula, a number, a date or a truth value. */
const NOT_TAKEN_AS_TEXT =
  /^\s*([=+\-@＝＋－＠#'.,(\p{Sc}\d]|(true|false)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d)/iu;

function csvCell(cell: Cell): string {
  if (typeof cell === "number") return String(cell);
  return `"${NOT_TAKEN_AS_TEXT.test(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
}

function rowsOf(result: Verified): Cell[][] {
  if (result.service === "matching") {
    if (!result.distances) return [["row"], ...result.matches.map((row) => [row])];
    const matched = new Set(result.matches);
    return [
      ["row", "match", "distance"],
      ...result.distances.map((distance, at) => [at + 1, matched.has(at + 1) ? "yes" : "no", distance]),
    ];
  }
  const { round, mean, covariance } = result;
  const spreads = covariance
    ? ["standard deviation", ...round.attributes.map(({ name }) => `covariance with ${name}`)]
    : [];
  return [
    ["attribute", "unit", "mean", ...spreads],
    ...round.attributes.map(({ name, unit }, at) => [
      name,
      unit,
      mean[at] ?? "",
      ...(covariance ? [deviation(result, at), ...(covariance[at] ?? [])] : []),
    ]),
  ];
}

function csv(result: Verified): Blob {
  const lines = rowsOf(result).map((row) => `${row.map(csvCell).join(",")}\r\n`);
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
      ),
  );
}
