// A second verifier of audit records, written from docs/protocol.md to show that the page suffices.
// Each file names the sections that it follows; this one follows "The audit".
import { verifyWhitelist } from "./board.js";
import { Kind, many, message, runs } from "./bytes.js";
import { check, under } from "./check.js";
import { figures, verifyAddition, verifyFit } from "./fitting.js";
import { verifyAnswerProof, verifyOutcome, verifyResults } from "./matching.js";
import { isIndexSet } from "./merkle.js";
import { verifyQuery } from "./query.js";
import { verifyRound, verifySeal } from "./round.js";
import { submissionLength, verifyRows } from "./rows.js";

function verifyCase(input) {
  const market = many(2, input.hash);
  const [roundBytes, seal, queryBytes, outcome] = many(4, input.blob);
  const unsealed = under("round", () => verifyRound(market, roundBytes));
  const round = under("seal", () => verifySeal(unsealed, seal));
  if (queryBytes.length === 0) return { round, fit: verifyFit(round, outcome) };
  const query = under("query", () => verifyQuery(round, queryBytes));
  return { round, outcome: verifyOutcome(round, query, outcome) };
}

function audit(input) {
  const { round, fit, outcome } = verifyCase(input);
  const all = many(round.m, (index) => index);
  const matches = all.filter((index) => outcome?.matched[index]);
  const full = input.flag() === 0;
  const plan = full ? all : many(input.u32(), input.u32);
  check("evidence", isIndexSet(plan, round.m) && matches.every((index) => plan.includes(index)));

  const rows = runs(plan, Math.min(256, Math.floor(2 ** 22 / submissionLength(round)))).flatMap((indexes) => {
    const rows = verifyRows(round, indexes, full, input.blob());
    if (outcome) {
      const results = verifyResults(round, outcome, indexes, rows, input.blob());
      verifyAnswerProof(round, outcome, results, input.blob());
    }
    return rows;
  });
  check("pseudonyms", new Set(rows.map(({ pseudonym }) => pseudonym.toString("hex"))).size === rows.length);
  if (full) verifyWhitelist(round, (fit ?? outcome).excerpt, input.blob);
  if (full && fit) verifyAddition(fit, rows);
  return fit ? { full, ...figures(round, fit.totals) } : { full, matches, distances: outcome.distances };
}

/** Returns what a record proves under the keys that it names, or throws the `Failure` of a check. */
export function verifyRecord(bytes) {
  return under("evidence", () => message(Kind.record, Buffer.from(bytes), audit));
}
