// What every page has around it: who runs the market, and any new messages. It needs no cryptography.
import type { Account, MarketFile, Organisation } from "tpdm";
import { type Child, byId, fill, h } from "../ui/dom";
import { disclosure, paragraph } from "../ui/parts";
import { contactLink } from "./contact";
import { call } from "./holders";
import { newsNotice } from "./news";
import { Shelf } from "./storage";

function organisation(role: string, { name, contact, privacy }: Organisation): Child {
  const isAddress = privacy !== undefined && /^https:\/\/\S+$/.test(privacy);
  return (
    Boolean(name ?? contact ?? privacy) &&
    h(
      "div",
      {},
      paragraph(role, name && [": ", h("strong", {}, h("bdi", {}, name))]),
      contact && paragraph(contactLink(contact)),
      isAddress && paragraph(h("a", { href: privacy }, "Privacy notice")),
      !isAddress &&
        privacy &&
        disclosure("Privacy notice", h("p", { class: "as-written", dir: "auto" }, privacy)),
    )
  );
}

async function frame(): Promise<void> {
  const file = (await (await fetch("market.json")).json()) as MarketFile;
  fill(
    byId("holders"),
    organisation("The center, which knows its members", file.center),
    organisation("The provider, which computes the results", file.provider),
  );
  const kept = new Shelf(file, "localStorage");
  const token = kept.get("token");
  // The account page shows the messages themselves, and the console is no member's.
  if (typeof token !== "string" || /(account|console)(\.html)?$/.test(location.pathname)) return;
  fill(byId("news"), newsNotice(kept, (await call({ file }, "center", "/v1/account", { token })) as Account));
}

// Each page says for itself if the market cannot be reached.
frame().catch(() => undefined);
