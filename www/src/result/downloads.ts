// A result as files: CSV for a spreadsheet, JSON for a program, and the record for another auditor.
import type { Audited } from "tpdm";
import { SERVICES } from "../service/all";
import { h } from "../ui/dom";
import { csv, json, save } from "../ui/files";
import { actions, button, card, hint } from "../ui/parts";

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
        offer("Download CSV", "csv", () => csv(SERVICES[result.service].table(result))),
        offer("Download JSON", "json", () => json({ ...result, record: undefined, totals: undefined })),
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
