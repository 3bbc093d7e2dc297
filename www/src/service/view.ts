// All that the pages know of a service.
import type { Answering, Audited, Contribution, Market, Round } from "tpdm";
import type { RoundHistory } from "../board/history";
import type { Order, Visit } from "../buy/purchases";
import type { Child } from "../ui/dom";
import type { Cell } from "../ui/files";

export type Verified = Extract<Audited, { verified: true }>;

/** What a quick audit has established, in the service's own terms. */
export interface QuickAudit {
  checked: string;
  /** What its sample can miss, and how likely it is to; empty if it covered every row. */
  odds: string;
  trusts: string;
}

export type Shown = [asked: string, answer: string][];

/** What says how a typed number would be submitted. */
export type Previewer = Pick<Market, "preview">;

/** The controls in which a contributor gives what a round asks. */
export interface Entries {
  element: HTMLElement;
  /** Their state, to keep as a draft. */
  typed: unknown[];
  /** What is to be signed. */
  readonly given: Pick<Contribution, "values"> | Pick<Answering, "answers">;
  /** The same in words, once it has been checked: each question with what would be submitted. */
  shown(): Promise<Shown>;
  /** Whether all are usable. If not, the first one that is not gets the focus. */
  check(): Promise<boolean>;
  /** For the demo. */
  makeUp(): void;
}

export interface ServiceView<Result extends Verified = Verified> {
  /** For a badge. */
  label: string;
  buyersLearn(round: Round): Child;
  /** The same in one line on a phone. */
  inBrief(round: Round): string;
  /** Its own form, if it does not ask for one number for each attribute. */
  entries?(market: Previewer, round: Round): Entries;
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
