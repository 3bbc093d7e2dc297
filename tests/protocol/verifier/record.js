// A second verifier of audit records, written from docs/protocol.md to show that the page suffices.
// Each file names the sections that it follows; this one follows "The audit".
import { verifyBlindOutcome } from "./blind-outcome.js";
import { verifyBlindQuery } from "./blind-query.js";
import { verifyWhitelist } from "./board.js";
import { Kind, many, versionedMessage } from "./bytes.js";
import { check, under } from "./check.js";
import { verifyAddition, verifyFit } from "./fitting.js";
import { verifyOutcome } from "./matching.js";
import { verifyNoisyTabulation } from "./noisy-tabulation.js";
import { verifyQuery } from "./query.js";
import { verifyRound, verifySeal } from "./round.js";
import { verifyBlockSteps, verifyRowSteps } from "./steps.js";
import { verifyTabulation } from "./tabulation.js";
import { Disclosure } from "./terms.js";

function verifyStatistics(round, outcome) {
  if (!round.survey) return verifyFit(round, outcome);
  return (round.survey.noisy ? verifyNoisyTabulation : verifyTabulation)(round, outcome);
}

function verifyCase(input) {
  const market = many(2, input.hash);
  const [roundBytes, seal, queryBytes, outcome] = many(4, input.blob);
  const unsealed = under("round", () => verifyRound(market, roundBytes));
  const round = under("seal", () => verifySeal(unsealed, seal));
  if (queryBytes.length === 0) return { round, fit: verifyStatistics(round, outcome) };
  const blind = round.disclosure === Disclosure.blind;
  const query = under("query", () => (blind ? verifyBlindQuery : verifyQuery)(round, queryBytes));
  return { round, outcome: (blind ? verifyBlindOutcome : verifyOutcome)(round, query, outcome) };
}

function audit(input) {
  const { round, fit, outcome } = verifyCase(input);
  const matches = round.counted.filter((index) => outcome?.matched[index]);
  const verifySteps = round.disclosure === Disclosure.blind ? verifyBlockSteps : verifyRowSteps;
  const { full, rows } = verifySteps(input, round, outcome, matches);
  check("pseudonyms", new Set(rows.map(({ pseudonym }) => pseudonym.toString("hex"))).size === rows.length);
  if (full) verifyWhitelist(round, (fit ?? outcome).excerpt, input.blob);
  if (full && fit) verifyAddition(fit, rows);
  const answer = fit ? fit.figures : { matches, distances: outcome.distances };
  return { version: round.version, proved: { full, ...answer } };
}

/** Returns what a record proves under the keys that it names, or throws the `Failure` of a check. */
export function verifyRecord(bytes) {
  return under("evidence", () => versionedMessage(Kind.record, Buffer.from(bytes), audit)).proved;
}
