// "Results" of docs/surveys.md, under the same keys, but with exact fractions in place of floats.
import { covariances, means } from "./fractions.js";
import { total } from "./groups.js";
import { isShown } from "./withholding.js";

function labelsOf({ kind, options, edges }) {
  if (kind !== "number") return options;
  const inner = edges.slice(1).map((edge, k) => `${edges[k]}..${edge}`);
  return [`<${edges[0]}`, ...inner, `>=${edges.at(-1)}`];
}

function heading({ by }, { key, size, withheld }) {
  const labels = key.map((mark, at) => (mark === null ? null : labelsOf(by[at])[mark]));
  return { by: labels, size: Number(size), withheld };
}

function quartiles(counts, size) {
  // Noisy counts may never reach a share of the size. The product then gives the last bin.
  const running = counts.map((_, k) => (k === counts.length - 1 ? size : total(counts.slice(0, k + 1))));
  return [1n, 2n, 3n].map((quarters) => running.findIndex((count) => 4n * count >= quarters * size));
}

function countsOf(question, group, totals, noisy) {
  const shown = isShown(group);
  // With noise, a size of 0 or less does not say that the group is empty.
  const counts = shown || noisy ? group.sumSlots.map((slot) => totals[slot]) : null;
  const binned =
    question.kind === "number" ? { quartiles: shown ? quartiles(counts, group.size) : null } : {};
  return { counts: counts && counts.map(Number), ...binned };
}

function momentsOf({ variables }, group, totals) {
  if (!isShown(group)) return { mean: null, covariance: null };
  const S = group.sumSlots.map((slot) => totals[slot]);
  const product = (j, k) => {
    const pair = group.pairs.find((each) => each.j === j && each.k === k);
    if (pair) return totals[pair.slot];
    // A flag is its own square, and two options never go together.
    return j === k ? S[j] : 0n;
  };
  return {
    mean: means(variables, group.size, S),
    covariance: covariances(variables, group.size, S, product),
  };
}

/** `result` has each group's `size`, and whether it is `withheld`. */
export function describe(result, totals, { noisy = false } = {}) {
  const { kind, questions, variables, groups } = result;
  if (kind === "moments") {
    const [{ size, withheld }] = groups;
    const names = variables.map(({ name }) => name);
    return { kind, names, size: Number(size), withheld, ...momentsOf(result, groups[0], totals) };
  }
  const [question] = questions;
  const figures = (group) => {
    if (kind === "counts") return countsOf(question, group, totals, noisy);
    const { mean, covariance } = momentsOf(result, group, totals);
    return { mean: mean && mean[0], variance: covariance && covariance[0][0] };
  };
  return {
    kind,
    question: question.name,
    ...(kind === "counts" && { labels: labelsOf(question) }),
    groups: groups.map((group) => ({ ...heading(result, group), ...figures(group) })),
  };
}
