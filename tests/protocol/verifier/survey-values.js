// "Values and constraints": what each question adds to a submission's proof.
import { decimal } from "./attributes.js";
import { ONE, linear, minus, product, sum, valueAt, weighted } from "./forms.js";
import { gcd } from "./fractions.js";

export const smallest = (numbers) => numbers.reduce((a, b) => (b < a ? b : a));
export const largest = (numbers) => numbers.reduce((a, b) => (b > a ? b : a));

/** Division rounds toward 0, which is wrong only for an edge below `min`. Its bin is empty either way. */
export function binsOf({ edges, min, step, range }) {
  const lows = [0n, ...edges.map((edge) => (decimal(edge) - min + step - 1n) / step)];
  return lows.map((low, k) => ({ low, high: (lows[k + 1] ?? range + 1n) - 1n }));
}

function number(question, a, value) {
  const { min, step, range, optional, edges } = question;
  const u = value(range);
  const amount = { u, min, step, range };
  if (edges.length === 0)
    return { amount, marks: [], constraints: optional ? [product(minus(ONE, a), u)] : [] };
  const bins = binsOf(question);
  const marks = bins.map(() => value(1n));
  const width = largest(bins.map(({ low, high }) => high - low));
  const [s, sPrime] = [value(width), value(width)];
  const [low, high] = ["low", "high"].map((end) =>
    weighted(
      marks,
      bins.map((bin) => bin[end]),
    ),
  );
  const constraints = [minus(sum(marks), a), minus(u, low, s), minus(high, u, sPrime)].map(linear);
  return { amount, marks, constraints };
}

function scoredAmount(scores, marks) {
  const min = smallest(scores);
  // If all scores are equal, every weight is 0 and no figure depends on the step.
  const step = scores.map((score) => score - min).reduce(gcd) || 1n;
  const weights = scores.map((score) => (score - min) / step);
  return { u: weighted(marks, weights), min, step, range: largest(weights) };
}

function choice({ options, scores }, a, value) {
  const marks = options.map(() => value(1n));
  const amount = scores.length > 0 ? scoredAmount(scores.map(decimal), marks) : null;
  return { amount, marks, constraints: [linear(minus(sum(marks), a))] };
}

function multiple({ options, optional, mostTicks }, a, value) {
  const marks = options.map(() => value(1n));
  const constraints = optional ? [product(minus(ONE, a), sum(marks))] : [];
  if (mostTicks < marks.length) {
    const most = BigInt(mostTicks);
    constraints.push(linear(minus(weighted([ONE], [most]), ...marks, value(most))));
  }
  return { amount: null, marks, constraints };
}

const KINDS = { number, choice, multiple };

/** Returns the values' ranges, and the questions with their forms: `a`, `marks` and an `amount` or null. */
export function compileValues(written) {
  const ranges = [];
  const value = (range) => valueAt(ranges.push(range) - 1);
  const questions = written.map((question) => {
    const a = question.optional ? value(1n) : ONE;
    return { ...question, a, ...KINDS[question.kind](question, a, value) };
  });
  return { ranges, questions, constraints: questions.flatMap(({ constraints }) => constraints) };
}
