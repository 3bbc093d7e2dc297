// All that the pages know of a service.
import type { Audited, Round } from "tpdm";
import type { RoundHistory } from "../board/history";
import type { Order, Visit } from "../buy/purchases";
import type { Child } from "../ui/dom";

export type Verified = Extract<Audited, { verified: true }>;
export type Cell = string | number;

/** What a quick audit has established, in the service's own terms. */
export interface QuickAudit {
  checked: string;
  /** What its sample can miss, and how likely it is to; empty if it covered every row. */
  odds: string;
  trusts: string;
}

export interface ServiceView<Result extends Verified = Verified> {
  /** For a badge. */
  label: string;
  buyersLearn(round: Round): string;
  /** For a contributor: what answers can give away. */
  reveals(round: Round): string[];
  orderForm(visit: Visit): Child;
  /** A verified result. Its buyer may be offered more than a reader of its record. */
  findings(result: Result, bought?: { visit: Visit; order: Order }): Child;
  /** The same for a spreadsheet, with its header. */
  table(result: Result): Cell[][];
  quickAudit(result: Result, isRecord: boolean): QuickAudit;
  /** Its own lists on the board. */
  boardLists?(round: Round, history: RoundHistory): Child;
}
