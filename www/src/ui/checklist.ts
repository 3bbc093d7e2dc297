import type { Check } from "tpdm";
import { h } from "./dom";

/** An audit's checks. `unfinished` is the word for those that have neither passed nor failed. */
export function checklist(checks: readonly Check[], unfinished: string): HTMLElement {
  const words = { passed: "Passed", failed: "Failed", unfinished };
  const line = ({ claim, status }: Check): HTMLElement =>
    h(
      "li",
      { class: status },
      h("span", { class: "mark" }, h("span", { class: "unseen" }, `${words[status]}: `)),
      claim,
    );
  return h("ul", { class: "checklist", "aria-label": "Checks" }, checks.map(line));
}
