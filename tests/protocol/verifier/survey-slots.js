// "Slots": each result's variables and groups, and the slots and helpers that they take.
import { SCALE } from "./attributes.js";
import { ONE, linear, minus, product, valueAt, weighted } from "./forms.js";
import { total } from "./groups.js";
import { smallest } from "./survey-values.js";

const BIT = { low: 0n, high: 1n };

function markVariable(question, x, name) {
  return { question, name, x, ...BIT, flag: true, min: 0n, step: SCALE };
}

/** Centred, so its `min` is what a 0 stands for. */
function amountVariable(question) {
  const { u, min, step, range } = question.amount;
  const half = range / 2n;
  const x = weighted([u, question.a], [1n, -half]);
  const bounds = { low: -half, high: range - half };
  return { question, name: question.name, x, ...bounds, flag: range === 1n, min: min + step * half, step };
}

function variablesOf(kind, question) {
  const { name, marks, options, amount } = question;
  if (kind === "counts") return marks.map((mark) => markVariable(question, mark, name));
  if (amount) return [amountVariable(question)];
  return marks.map((mark, k) => markVariable(question, mark, `${name}=${options[k]}`)).slice(1);
}

/** For each `j`, the `k` of its pairs. */
function partnersOf(kind, variables) {
  if (kind === "counts") return [];
  const known = (first, second) => first.flag && first.question === second.question;
  return variables.map((first, j) =>
    [...variables.keys()].filter((k) => j <= k && !known(first, variables[k])),
  );
}

function productBounds(first, second) {
  const corners = [first.low, first.high].flatMap((end) => [end * second.low, end * second.high]);
  return { low: first === second ? 0n : smallest(corners), high: first.high * second.high };
}

/** Yields each group as the position of a mark in each question, or null for blank. */
function* groupsOf([question, ...rest]) {
  if (!question) return yield [];
  for (const mark of [...question.marks.keys(), ...(question.optional ? [null] : [])])
    for (const others of groupsOf(rest)) yield [mark, ...others];
}

function compileGroup({ questions, by, variables, partners, sizeIsSum }, key, { times, slot }) {
  const marks = by.map(({ marks, a }, at) => (key[at] === null ? minus(ONE, a) : marks[key[at]]));
  const g = [...marks, ...questions.map(({ a }) => a)].reduce(times, ONE);
  const everyone = g === ONE;
  const sizeSlot = everyone || sizeIsSum ? null : slot(linear(g), BIT);
  const sumSlots = variables.map((variable) => slot(product(g, variable.x), variable));
  const pairs = partners.flatMap((ks, j) => {
    if (ks.length === 0) return [];
    const y = times(g, variables[j].x);
    return ks.map((k) => {
      const bounds = productBounds(variables[j], variables[k]);
      return { j, k, slot: slot(product(y, variables[k].x), bounds) };
    });
  });
  return { key, everyone, sizeSlot, sumSlots, pairs };
}

/** `totals` has the sums that are known, by slot. */
export function sizeOf({ m }, { everyone, sizeSlot, sumSlots }, totals) {
  if (everyone) return BigInt(m);
  return sizeSlot === null ? total(sumSlots.map((slot) => totals[slot])) : totals[sizeSlot];
}

/** `declared` has the results with their compiled questions, and `values` is how many values there are. */
export function compileSlots(declared, values, noisy) {
  const [slots, bounds, helperConstraints] = [[], [], []];
  const times = (p, r) => {
    if (p === ONE || r === ONE) return p === ONE ? r : p;
    const helper = valueAt(values + helperConstraints.length);
    helperConstraints.push(minus(product(p, r), linear(helper)));
    return helper;
  };
  const slot = (polynomial, { low, high }) => {
    // Checked as they are made, since a short survey can ask for millions.
    if (slots.length === 1024) throw new Error("a survey has too many slots");
    bounds.push({ low, high });
    return slots.push(polynomial) - 1;
  };
  const results = declared.map((each) => {
    const variables = each.questions.flatMap((question) => variablesOf(each.kind, question));
    const sizeIsSum = noisy && each.kind === "counts" && each.questions[0].kind !== "multiple";
    const result = { ...each, variables, partners: partnersOf(each.kind, variables), sizeIsSum };
    const groups = Array.from(groupsOf(each.by), (key) => compileGroup(result, key, { times, slot }));
    return { ...result, groups };
  });
  return { results, slots, bounds, helperConstraints };
}
