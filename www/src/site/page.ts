// What every page that talks to the market starts with.
import { type Account, type CallOptions, Market } from "tpdm";
import { Activity } from "../ui/activity";
import { type Child, byId, fill, h, moveFocus } from "../ui/dom";
import { notice, paragraph } from "../ui/parts";
import { codeOf } from "../ui/problem";
import { isDemo } from "./holders";
import { invitationCard } from "./sign-in";
import { Shelf } from "./storage";

/** Someone is watching, so an outage is reported sooner than the package would by itself. */
const PATIENCE = 8000;

export interface Member {
  token: string;
  account: Account;
}

export interface Site {
  market: Market;
  isDemo: boolean;
  /** Outlives the tab: the token, and the list of purchases. */
  kept: Shelf;
  /** Ends with the tab: what has been typed but not sent. */
  drafts: Shelf;
  /** Who is signed in, if anyone. */
  member: () => Promise<Member | undefined>;
  /** Builds the page again. */
  refresh: () => Promise<void>;
}

async function memberOf(market: Market, kept: Shelf): Promise<Member | undefined> {
  const token = kept.get("token");
  if (typeof token !== "string") return undefined;
  try {
    return { token, account: await market.account(token) };
  } catch (thrown) {
    if (codeOf(thrown) !== "unauthorized") throw thrown;
    kept.set("token", undefined);
    return undefined;
  }
}

function watchConnection(): void {
  const show = (): void => {
    const advice =
      "Anything that you have signed or bought is kept on this device, and carries on when you are back.";
    fill(byId("connection"), !navigator.onLine && notice("warning", "You are offline", paragraph(advice)));
  };
  for (const change of ["online", "offline"]) addEventListener(change, show);
  show();
}

export function runPage(render: (site: Site, options: CallOptions) => Promise<Child>): void {
  const [view, loading] = [byId("view"), new Activity()];
  let connected: Market | undefined;

  async function refresh(): Promise<void> {
    const hadFocus = view.contains(document.activeElement);
    fill(view, loading.element);
    await loading.run({ label: "Connecting to the market…" }, async (options) => {
      const market = (connected ??= await Market.connect("market.json", { patience: PATIENCE }));
      const [kept, drafts] = [
        new Shelf(market.file, "localStorage"),
        new Shelf(market.file, "sessionStorage"),
      ];
      const site = {
        market,
        isDemo: await isDemo(market),
        kept,
        drafts,
        member: () => memberOf(market, kept),
        refresh,
      };
      fill(view, invitationCard(site) ?? (await render(site, options)));
      if (hadFocus) moveFocus(byId("heading"));
    });
  }

  watchConnection();
  addEventListener("hashchange", () => {
    if (location.hash.includes("invitation=")) void refresh();
  });
  void refresh();
}

/** The round that the address names. */
export function chosenRound(): string | null {
  return new URLSearchParams(location.search).get("round");
}

export function roundLink(page: "contribute" | "buy" | "board", round: string): string {
  return `${page}.html?round=${encodeURIComponent(round)}`;
}

/** Heads the page with one round, and the way back to the list. */
export function headWith({ title, description }: { title: string; description: string }): void {
  document.title = `${title} · TPDM`;
  fill(
    byId("heading"),
    h("a", { class: "back", href: "?" }, "All rounds"),
    h("h1", { dir: "auto" }, title),
    description && h("p", { class: "lead", dir: "auto" }, description),
  );
}
