import type { Check } from "tpdm";
import { h } from "./dom";

/** The package's claims use the protocol's words, which members do not know. */
const PLAINER: Record<string, string> = {
  "Both sealed the same list of contributions": "Both signed the same final list of contributions",
  "The checked contributions are the sealed ones, unaltered":
    "The checked contributions are those of the final list, unaltered",
  "The seal holds everyone whom the board admitted":
    "The final list has everyone whom the board admitted, but for withdrawals",
};

export const plainly = (claim: string): string => PLAINER[claim] ?? claim;

/** An audit's checks. `unfinished` is the word for those that have neither passed nor failed. */
export function checklist(checks: readonly Check[], unfinished: string): HTMLElement {
  const words = { passed: "Passed", failed: "Failed", unfinished };
  const line = ({ claim, status }: Check): HTMLElement =>
    h(
      "li",
      { class: status },
      h("span", { class: "mark" }, h("span", { class: "unseen" }, `${words[status]}: `)),
      plainly(claim),
    );
  return h("ul", { class: "checklist", "aria-label": "Checks" }, checks.map(line));
}
