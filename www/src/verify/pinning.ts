// Which keys a record is held to, and what to say of them afterwards.
import { type CheckedRecord, type MarketFile, TpdmError } from "tpdm";
import { type Child, h } from "../ui/dom";
import { codes, disclosure, field, notice, options, paragraph } from "../ui/parts";

/** None, where these pages are hosted without a market. */
export async function sitesMarket(): Promise<MarketFile | undefined> {
  try {
    const response = await fetch("market.json");
    return response.ok ? ((await response.json()) as MarketFile) : undefined;
  } catch {
    return undefined;
  }
}

export class Pinning {
  readonly element: HTMLElement;
  readonly #source = h("select");
  readonly #file = h("input", { type: "file", accept: ".json,application/json" });

  constructor(readonly own: MarketFile | undefined) {
    const upload = field("Market file", this.#file, "The market.json that the market's operators publish.");
    this.#source.append(
      ...options([
        ...(own ? [["site", "This site's market"] as const] : []),
        ["none", "None: only show the record's keys"],
        ["file", "Those in a market file…"],
      ]),
    );
    this.#source.addEventListener("change", () => (upload.hidden = this.#source.value !== "file"));
    upload.hidden = true;
    this.element = h("div", { class: "pair" }, field("Keys to hold it to", this.#source), upload);
  }

  async market(): Promise<MarketFile | undefined> {
    if (this.#source.value !== "file") return this.#source.value === "site" ? this.own : undefined;
    try {
      return Object(JSON.parse((await this.#file.files?.[0]?.text()) ?? "")) as MarketFile;
    } catch (cause) {
      throw new TpdmError("invalid_argument", "choose a market file, which is in JSON", { cause });
    }
  }
}

export function keysNotice({ fingerprints }: CheckedRecord, market: MarketFile | undefined): Child {
  if (!fingerprints) return null;
  const shown = codes({
    "Center's fingerprint": fingerprints.center,
    "Provider's fingerprint": fingerprints.provider,
  });
  if (!market) {
    const advice =
      "Anyone could have made this record by playing both provider and center. Compare these two fingerprints with the ones that the market publishes, or choose its market file above.";
    return notice("warning", "The keys are not pinned", paragraph(advice), shown);
  }
  if (market.center.key === fingerprints.center && market.provider.key === fingerprints.provider) {
    return disclosure("The record names the pinned keys", shown);
  }
  return notice(
    "warning",
    "This record names other keys",
    paragraph(
      "It is from another market, or it has been changed. If you know its market, choose that market's file above.",
    ),
    shown,
  );
}
