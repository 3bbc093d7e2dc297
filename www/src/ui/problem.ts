// Every error, in words that say what happened and what to do.
import { type ErrorCode, TpdmError } from "tpdm";
import { sentence } from "./format";
import { actions, button, linkButton, notice, paragraph } from "./parts";

const WORDING: Partial<Record<ErrorCode, readonly [title: string, advice?: string]>> = {
  already_contributed: ["You have already contributed", "Your receipt is on your account page."],
  bad_contents: ["Your contribution was refused", "It is on the round's blacklist, and does not count."],
  bad_signature: ["Your contribution was refused", "It does not count, and you are not blamed for it."],
  board_rewritten: [
    "Alarm: the board's history has been rewritten",
    "The board no longer extends the one that this browser saw before, although the center and the provider signed both. Do not contribute to this market or rely on its results until its operators have explained this. Do not clear this site's data: it holds the earlier signed state, which is your evidence.",
  ],
  budget_spent: [
    "The query budget is spent",
    "The limit protects contributors. Results that you already have stay available.",
  ],
  busy: ["The market is busy"],
  credential_void: ["This contribution has been superseded", "You can contribute again."],
  invalid_argument: ["Check what you entered"],
  invalid_invitation: ["This invitation does not work"],
  invalid_voucher: ["This voucher does not work", "Nothing has been charged."],
  load_failed: ["The cryptography could not be loaded"],
  malformed: ["The reply did not pass your browser's checks", "Nothing in it has been accepted."],
  name_taken: ["That name is taken"],
  not_found: ["Not found"],
  not_ready: ["Not ready yet"],
  not_sealed: ["The result is not ready yet", "Nothing has been charged."],
  on_hold: ["This round is on hold", "Results that were already given stay available."],
  out_of_range: ["A value is out of range", "Nothing has been sent."],
  rate_limited: ["Too many attempts"],
  retention_ended: ["This round's keys have been erased", "Saved records can still be verified."],
  revoked: ["Your account has been revoked"],
  round_closed: ["This round has closed"],
  round_full: ["This round is full"],
  storage_failed: ["This browser cannot store anything", "Allow this site to store data, then try again."],
  timeout: ["The market took too long to answer"],
  too_few_contributors: [
    "Too few people contributed",
    "Nothing was decrypted, and nothing has been charged.",
  ],
  too_large: ["This is too large"],
  unauthorized: ["You are signed out", "What you have entered is kept in this tab."],
  unavailable: [
    "The market cannot be reached",
    "Check your connection. Nothing is lost, and it is safe to try again.",
  ],
  verification_failed: ["The reply did not pass your browser's checks", "Nothing in it has been accepted."],
  voucher_required: ["This takes a voucher", "Nothing has been charged."],
  voucher_used: ["This voucher has been used", "Nothing has been charged."],
  withdrawn: ["This contribution counts no longer"],
  wrong_password: ["Could not sign in"],
};

/** Besides outages, the errors after which the very same step is worth another try. */
const WORTH_RETRYING: ErrorCode[] = [
  "load_failed",
  "malformed",
  "not_ready",
  "not_sealed",
  "on_hold",
  "storage_failed",
  "verification_failed",
];

export function messageOf(thrown: unknown): string {
  return sentence(thrown instanceof Error ? thrown.message : String(thrown));
}

export function codeOf(thrown: unknown): ErrorCode {
  return thrown instanceof TpdmError ? thrown.code : "internal";
}

/** The same wording for what a page can tell in advance, which is no alarm. */
export function foreseen(code: ErrorCode, detail: string): HTMLElement {
  return notice("warning", WORDING[code]?.[0] ?? "", paragraph(detail));
}

export function problem(thrown: unknown, retry?: () => unknown): HTMLElement {
  const code = codeOf(thrown);
  const [title, advice] = WORDING[code] ?? ["Something went wrong"];
  const mayPass = !(thrown instanceof TpdmError) || thrown.transient || WORTH_RETRYING.includes(code);
  const element = notice(
    "bad",
    title,
    paragraph(code !== "board_rewritten" && `${messageOf(thrown)} `, advice),
    code === "unauthorized" && actions(linkButton("Sign in again", location.search || location.pathname)),
    retry && mayPass && actions(button("Try again", retry)),
  );
  element.classList.toggle("alarm", code === "board_rewritten");
  return element;
}
