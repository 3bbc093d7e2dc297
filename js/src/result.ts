// An audit's report, as the package's users get it.
import type { Audited, Check, Failure, Fit, Round } from "./types.js";

export interface Report {
  verified: boolean;
  full: boolean;
  rowsChecked: number;
  rowsPlanned: number;
  blocks: NonNullable<Audited["blocks"]> | null;
  checks: Check[];
  failure: Failure | null;
  claim: {
    round: string;
    offer: Omit<Round, "id">;
    contributors: number;
    matches: number[];
    distances: number[] | null;
    moments: { nearest: Pick<Fit, "mean" | "covariance">; exact: Fit["exact"] } | null;
    results: Fit["results"];
    totals: string;
  } | null;
}

export function toResult({ verified, full, rowsChecked, blocks, checks, failure, claim }: Report): Audited {
  const summary = { full, rowsChecked, ...(blocks && { blocks }), checks };
  if (!verified || !claim) {
    return {
      ...summary,
      verified: false,
      failure: failure ?? { check: "evidence", party: "sender", detail: "the audit did not finish" },
    };
  }
  const { offer, contributors, moments, results, totals } = claim;
  const common = { ...summary, verified, round: { id: claim.round, ...offer }, contributors };
  if (offer.service !== "matching") {
    const none = (): { mean: never[]; covariance: null } => ({ mean: [], covariance: null });
    const { nearest, exact } = moments ?? { nearest: none(), exact: none() };
    return { ...common, service: offer.service, ...nearest, exact, results, totals };
  }
  const step = Number(offer.attributes[0]?.step);
  const distances = claim.distances?.map((squared) => Math.sqrt(squared) * step) ?? null;
  return { ...common, service: "matching", matches: claim.matches.map((index) => index + 1), distances };
}
