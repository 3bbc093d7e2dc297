// "Surveys": compiles a survey, and refuses one that breaks a rule of that section or of "Noise".
import { epsilonOf } from "./epsilon.js";
import { compileSlots } from "./survey-slots.js";
import { binsOf, compileValues, largest } from "./survey-values.js";
import { bitCount } from "./value-proof.js";
import { groupingOf, shareQuestion } from "./withholding.js";

const WIDEST = 2n ** 46n;

function demand(holds, otherwise) {
  if (!holds) throw new Error(otherwise);
}

const distinct = (items) => new Set(items).size === items.length;
const printable = (text) => !/\p{Cc}/u.test(text);
const areNames = (texts) =>
  distinct(texts) && texts.every((text) => printable(text) && /\P{White_Space}/u.test(text));

function checkQuestion(question) {
  const { kind, text, unit, options, scores, mostTicks } = question;
  demand(printable(unit + text.replaceAll("\n", "")), "a text has a control character");
  demand(areNames(options), "an option is unfit or repeated");
  if (kind === "number") {
    const bins = binsOf(question);
    demand(bins.length <= 256, "a number has too many bins");
    demand(
      bins.every(({ low, high }) => low <= high),
      "a bin holds no value",
    );
  } else if (kind === "choice") {
    demand(options.length >= 2, "a choice has too few options");
    demand([0, options.length].includes(scores.length), "scores and options differ in number");
  } else demand(1 <= mostTicks && mostTicks <= options.length, "a multiple's most ticks are out of range");
}

const SUITS = {
  counts: ({ questions }) => questions.length === 1 && questions[0].marks.length > 0,
  mean: ({ questions }) => questions.length === 1 && questions[0].amount !== null,
  moments: ({ questions, by }) =>
    questions.length > 0 &&
    distinct(questions) &&
    questions.every(({ kind }) => kind !== "multiple") &&
    by.length === 0,
};

/** Returns the result with questions in place of their names. */
function resolve(written, questions) {
  const find = (name) => questions.find((question) => question.name === name);
  const result = { kind: written.kind, questions: written.questions.map(find), by: written.by.map(find) };
  demand([...result.questions, ...result.by].every(Boolean), "a result names an unknown question");
  demand(SUITS[result.kind](result), "a result does not suit its questions");
  const divides = ({ kind, marks }) => kind !== "multiple" && marks.length > 0;
  demand(
    result.by.length <= 3 && distinct(result.by) && result.by.every(divides),
    "a result cannot be grouped so",
  );
  return result;
}

function overlap(first, second) {
  const [ours, theirs] = [first, second].map(groupingOf);
  const same = ours.length === theirs.length && ours.every((question) => theirs.includes(question));
  return shareQuestion(first, second) && ours.length > 0 && theirs.length > 0 && !same;
}

function withholdingTerms({ leastGroup, allowOverlap }, { results }) {
  demand(leastGroup >= 3, "the least group is below 3");
  demand(
    allowOverlap || !results.some((first) => results.some((second) => overlap(first, second))),
    "two results overlap",
  );
  return { leastGroup: BigInt(leastGroup), allowOverlap };
}

function noiseTerms({ sigmas }, { results, bounds }, most) {
  demand(sigmas.length === bounds.length, "scales and slots differ in number");
  demand(!sigmas.includes(0n), "a slot has no noise");
  demand(
    bounds.every(({ low, high }, s) => BigInt(most) * largest([1n, high - low]) + 32n * sigmas[s] <= WIDEST),
    "a sum with its noise is too wide",
  );
  const epsilon = epsilonOf(results, sigmas);
  demand(epsilon <= 8, "epsilon is above 8");
  return { sigmas, epsilon };
}

/** `most` is the round's limit on contributors. Returns the fields that a survey adds to the terms. */
export function compileSurvey(written, most) {
  const noisy = "sigmas" in written;
  demand(written.questions.length > 0 && written.results.length > 0, "a survey lacks a question or a result");
  demand(areNames(written.questions.map(({ name }) => name)), "a name is unfit or repeated");
  written.questions.forEach(checkQuestion);

  const { ranges, questions, constraints } = compileValues(written.questions);
  demand(
    questions.every(({ amount }) => !amount || amount.range <= WIDEST),
    "a range is too wide",
  );
  const declared = written.results.map((result) => resolve(result, questions));
  const { results, slots, bounds, helperConstraints } = compileSlots(declared, ranges.length, noisy);
  const helpers = helperConstraints.length;
  demand(bitCount(ranges) + helpers <= 4096, "a survey has too many bits and helpers");
  demand(
    bounds.every(({ low, high }) => BigInt(most) * (high - low) <= WIDEST),
    "a sum is too wide",
  );

  const protection = (noisy ? noiseTerms : withholdingTerms)(written, { results, bounds }, most);
  const survey = { results, bounds, noisy, ...protection };
  return { ranges, slots, helpers, constraints: [...constraints, ...helperConstraints], survey };
}
