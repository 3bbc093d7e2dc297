// "Epsilon": what a survey's noise guarantees, in floating point.

const DELTA = 9e-8;

const add = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const addLargest = (numbers, count) => add(numbers.toSorted((a, b) => b - a).slice(0, count));

function ofCounts({ questions: [question] }, { sumSlots }, weight) {
  const t = question.kind === "multiple" ? question.mostTicks : 1;
  const weights = sumSlots.map(weight);
  return { reach: addLargest(weights, t), swing: addLargest(weights, 2 * t) };
}

/** How far two members can be apart in a variable's sum and square, whose weights are `w` and `ww`. */
function ownSwing({ l, h }, w, ww) {
  const f = (d) => d ** 2 * (w + ww * (2 * h - d) ** 2);
  const root = ww === 0 ? 0 : Math.sqrt(Math.max(0, h ** 2 - (2 * w) / ww));
  return Math.max(f(h - l), f(Math.min((3 * h - root) / 2, h - l)));
}

function ofMoments({ variables }, { sumSlots, pairs }, weight) {
  const x = variables.map(({ low, high }) => ({ l: Number(low), h: Number(high) }));
  const w = sumSlots.map(weight);
  const square = (j) => weight(pairs.find((pair) => pair.j === j && pair.k === j)?.slot ?? null);
  const width = (a, b) => a.h * b.h - Math.min(a.l * b.h, a.h * b.l);
  const mixed = pairs.filter(({ j, k }) => j < k);
  return {
    reach:
      add(x.map(({ h }, j) => w[j] * h ** 2)) +
      add(pairs.map(({ j, k, slot }) => weight(slot) * (x[j].h * x[k].h) ** 2)),
    swing:
      add(x.map((bounds, j) => ownSwing(bounds, w[j], square(j)))) +
      add(mixed.map(({ j, k, slot }) => weight(slot) * width(x[j], x[k]) ** 2)),
  };
}

function distance(result, weight) {
  const measure = result.kind === "counts" ? ofCounts : ofMoments;
  const groups = result.groups.map((group) => {
    const { reach, swing } = measure(result, group, weight);
    return { reach: group.everyone ? 0 : weight(group.sizeSlot) + reach, swing };
  });
  const reaches = groups.map(({ reach }) => reach);
  return Math.max(...groups.map(({ swing }) => swing), addLargest(reaches, 2));
}

function convert(rho) {
  // The slope in α is ρ + ln(δα)/(α − 1)², which changes sign once, below 1/δ.
  let [below, alpha] = [1, 1 / DELTA];
  for (let step = 0; step < 100; step++) {
    const middle = (below + alpha) / 2;
    if (rho * (middle - 1) ** 2 + Math.log(DELTA * middle) < 0) below = middle;
    else alpha = middle;
  }
  return alpha * rho + Math.log(1 - 1 / alpha) - Math.log(DELTA * alpha) / (alpha - 1);
}

/** `results` are compiled, and `sigmas` has the scale of each slot. */
export function epsilonOf(results, sigmas) {
  const weight = (slot) => (slot === null ? 0 : 1 / Number(sigmas[slot]) ** 2);
  const rho = add(results.map((result) => distance(result, weight))) / 2;
  return Math.max(1, Math.ceil(1000 * convert(rho))) / 1000;
}
