import type { Round } from "tpdm";
import { type Child, h } from "../ui/dom";
import { field } from "../ui/parts";

/** The place for a voucher's code, in a round that takes them. */
export function voucherField({ buyers, price }: Round): { element: Child; code: () => string } {
  const input = h("input", { autocomplete: "off", autocapitalize: "none", spellcheck: "false" });
  const help = h(
    "span",
    {},
    price && [h("bdi", {}, price), " "],
    "One pays for one purchase. Asking for the same again needs none.",
  );
  return { element: buyers && field("Voucher", input, help), code: () => input.value };
}
