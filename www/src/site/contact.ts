import type { MarketFile } from "tpdm";
import { type Child, h } from "../ui/dom";

/** An e-mail address as a link, and anything else as it is. */
export function contactLink(contact: string): Child {
  const isAddress = /^[\w.+-]+@[\w.-]+$/.test(contact);
  return isAddress ? h("a", { href: `mailto:${contact}` }, contact) : h("bdi", {}, contact);
}

/** Whom a member turns to. */
export function whoRunsIt({ center: { name = "the center's operator", contact } }: MarketFile): Child {
  return [h("bdi", {}, name), contact && [" (", contactLink(contact), ")"]];
}
