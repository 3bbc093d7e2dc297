// The product prints decimals where the second verifier has exact fractions.
import { expect } from "@playwright/test";

function near(fraction) {
  const [numerator, denominator = 1] = fraction.split("/").map(Number);
  return expect.closeTo(numerator / denominator, 9);
}

/** What the product should print for a group, or for moments, whose exact figures are `ours`. */
function printed(ours, tooNoisy) {
  const { mean, variance, covariance, quartiles } = ours;
  const spread = (fraction, own) => (own && fraction.startsWith("-") ? null : near(fraction));
  const figures = {
    ...(quartiles && { quartiles }),
    ...(mean && { mean: Array.isArray(mean) ? mean.map(near) : near(mean) }),
    ...(variance && { variance: spread(variance, true) }),
    ...(covariance && {
      covariance: covariance.map((line, j) => line.map((each, k) => spread(each, j === k))),
    }),
  };
  return {
    ...ours,
    ...(tooNoisy ? Object.fromEntries(Object.keys(figures).map((key) => [key, null])) : figures),
  };
}

/** What the product's `report` should have for a survey whose exact results are `results`. */
export function printedResults(results, report) {
  return results.map((result, at) => {
    const theirs = report.results[at];
    if (!result.groups) return printed(result, theirs.too_noisy);
    return { ...result, groups: result.groups.map((group, k) => printed(group, theirs.groups[k].too_noisy)) };
  });
}
