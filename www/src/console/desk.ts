// The operator's session, and the center's routes for it.
import { type MarketFile, type Round, type RoundStatus, TpdmError } from "tpdm";
import { takeFragment } from "../site/fragment";
import { call } from "../site/holders";
import { Shelf } from "../site/storage";
import type { Plan } from "./plan";

export interface Watched {
  status: RoundStatus;
  leastContributors: number;
  firstClosesAt: number;
  erasesAt: number;
  repeatsAt: number | null;
  vouchers: boolean;
  link: string;
}

export interface Membership {
  name: string;
  status: "invited" | "joined" | "revoked" | "deleted";
  answered: boolean | null;
  earned: number;
  paid: number;
}

export interface Admitted {
  name: string;
  link: string | null;
}

export interface Dismissed {
  owed: number;
  withdrawn: string[];
  withdrawable: string[];
  staying: string[];
}

export interface Reviewed {
  plan: Plan;
  file: string;
  roster: number;
  terms: Omit<Round, "id"> | null;
  problem: string | null;
  warnings: string[];
  forecast: { title: string; margins: string; useless: boolean }[];
}

export class Desk {
  constructor(
    readonly file: MarketFile,
    /** It ends with the tab. */
    readonly shelf: Shelf,
    readonly token: string,
  ) {}

  /** A route below `/v1/operator`: a `POST` with a body, and a `GET` without. */
  async ask<T>(path: string, body?: object): Promise<T> {
    return (await call(this, "center", `/v1/operator/${path}`, { body, token: this.token })) as T;
  }

  async members(round?: string): Promise<Membership[]> {
    let all: Membership[] = [];
    for (;;) {
      const search = new URLSearchParams({ after: all.at(-1)?.name ?? "", ...(round && { round }) });
      const page = await this.ask<Membership[]>(`members?${search.toString()}`);
      if (page.length === 0) return all;
      all = all.concat(page);
    }
  }

  async leave(): Promise<void> {
    this.shelf.set("console", undefined);
    await call(this, "center", "/v1/console/sessions/end", { body: {}, token: this.token });
  }
}

/** Turns the link in the address into a session, or goes on with this tab's. */
export async function enter(): Promise<Desk> {
  const code = takeFragment("code")?.get("code");
  const file = (await (await fetch("market.json")).json()) as MarketFile;
  const shelf = new Shelf(file, "sessionStorage");
  const started =
    code &&
    ((await call({ file }, "center", "/v1/console/sessions", { body: {}, token: code })) as {
      token: string;
    });
  const token = started ? started.token : shelf.get("console");
  if (typeof token !== "string") throw new TpdmError("unauthorized", "you are not signed in");
  shelf.set("console", token);
  return new Desk(file, shelf, token);
}
