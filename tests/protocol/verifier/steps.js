// "Steps" and "Records": a record's plan, and the replies about its rows and blocks.
import { verifyBlock } from "./block.js";
import { many, runs } from "./bytes.js";
import { check } from "./check.js";
import { verifyAnswerProof, verifyResults } from "./matching.js";
import { isIndexSet } from "./merkle.js";
import { submissionLength, verifyRows } from "./rows.js";

const Plan = { full: 0, rows: 1, blocks: 2 };
const [ROWS_PER_STEP, ROWS_PER_REQUEST] = [256, 1024];

/** `sampled` is the one type of sampled plan that the case allows, and `choices` what it chooses from. */
function readPlan(input, sampled, choices) {
  const type = input.u8();
  const full = type === Plan.full;
  check("evidence", full || type === sampled);
  const plan = full ? choices : many(input.u32(), input.u32);
  const allowed = new Set(choices);
  check("evidence", isIndexSet(plan, Infinity) && plan.every((item) => allowed.has(item)));
  return { full, plan };
}

function cut(round, indexes, most) {
  return runs(indexes, Math.min(most, Math.floor(2 ** 22 / submissionLength(round))));
}

/** For a paired query, or for a fit, which has no `outcome`. */
export function verifyRowSteps(input, round, outcome, matches) {
  const { full, plan } = readPlan(input, Plan.rows, round.counted);
  check(
    "evidence",
    matches.every((index) => plan.includes(index)),
  );
  const rows = cut(round, plan, ROWS_PER_STEP).flatMap((indexes) => {
    const rows = verifyRows(round, indexes, full, input.blob());
    if (outcome) {
      const results = verifyResults(round, outcome, indexes, rows, input.blob());
      verifyAnswerProof(round, outcome, results, input.blob());
    }
    return rows;
  });
  return { full, rows };
}

export function verifyBlockSteps(input, round, outcome, matches) {
  const { full, plan } = readPlan(input, Plan.blocks, [...outcome.blocks.keys()]);
  const readRows = (indexes, most) =>
    cut(round, indexes, most).flatMap((run) => verifyRows(round, run, full, input.blob()));
  const blocks = plan.map((number) => outcome.blocks[number]);
  const inBlocks = blocks.flatMap((block) => {
    const rows = readRows(block.indexes, ROWS_PER_REQUEST);
    verifyBlock(round, outcome, block, rows, input.blob());
    return rows;
  });
  const covered = new Set(blocks.flatMap(({ indexes }) => indexes));
  const others = matches.filter((index) => !covered.has(index));
  return { full, rows: [...inBlocks, ...readRows(others, ROWS_PER_STEP)] };
}
