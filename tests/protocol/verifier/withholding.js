// "Withholding": which slots each step opens. `totals` has the sums that are known, by slot.
import { total } from "./groups.js";
import { sizeOf } from "./survey-slots.js";
import { binsOf } from "./survey-values.js";

const isFew = ({ survey }, number) => 1n <= number && number < survey.leastGroup;
const flagsOf = ({ variables }, question) =>
  [...variables.keys()].filter((j) => variables[j].flag && variables[j].question === question);

/** A result reports its own questions, and not those of its `by`. */
export function shareQuestion(first, second) {
  return first.questions.some((question) => second.questions.includes(question));
}

export function groupingOf(result) {
  if (result.kind !== "moments") return result.by;
  return result.questions.filter((question) => question.optional || flagsOf(result, question).length > 0);
}

/** For each question of moments, the slots that count its flags. */
function flagSlots(result, { sumSlots }) {
  if (result.kind !== "moments") return [];
  return result.questions.map((question) => flagsOf(result, question).map((j) => sumSlots[j]));
}

export function sizeSlots({ survey }) {
  return survey.results.flatMap((result) =>
    result.groups.flatMap((group) => [group.sizeSlot ?? [], ...flagSlots(result, group)].flat()),
  );
}

function measure(round, result, group, totals) {
  const size = sizeOf(round, group, totals);
  const parts = flagSlots(result, group).flatMap((slots) => {
    const sums = slots.map((slot) => totals[slot]);
    return [...sums, size - total(sums)];
  });
  return { ...group, size, small: [size, ...parts].some((number) => isFew(round, number)) };
}

/** Whether subtracting the open groups of `other` from `result`, which has no `by`, leaves too few. */
function leavesFew(round, result, other) {
  const open = other.groups.filter(({ small }) => !small);
  return isFew(round, result.groups[0].size - total(open.map(({ size }) => size)));
}

/** Whether `result` is moments that could be taken apart along a question that `other` is grouped by. */
function comesApart(result, other) {
  const own = (question) => result.questions.includes(question);
  const divides = (question) =>
    own(question) &&
    (question.kind === "choice" ||
      binsOf(question).some(({ low, high }) => low === high) ||
      groupingOf(result).includes(question));
  // Someone who left a question of the moments blank is not in them.
  const within = ({ key }) => !other.by.some((question, at) => key[at] === null && own(question));
  return (
    result.kind === "moments" &&
    other.by.some(divides) &&
    other.groups.some((group) => group.small && within(group))
  );
}

/** Returns the results, with each group's `size` and whether it is `withheld`. */
export function withhold(round, totals) {
  const measured = round.survey.results.map((result) => ({
    ...result,
    groups: result.groups.map((group) => measure(round, result, group, totals)),
  }));
  return measured.map((result) => {
    const others = measured.filter((other) => other !== result && shareQuestion(result, other));
    const exposed =
      !round.survey.allowOverlap &&
      result.by.length === 0 &&
      result.groups[0].size > 0n &&
      others.some((other) => leavesFew(round, result, other) || comesApart(result, other));
    return {
      ...result,
      groups: result.groups.map((group) => ({ ...group, withheld: group.small || exposed })),
    };
  });
}

export const isShown = ({ size, withheld }) => size > 0n && !withheld;

/** `results` are those of `withhold`. */
export function figureSlots(round, results) {
  const sizes = sizeSlots(round);
  return results
    .flatMap(({ groups }) => groups.filter(isShown))
    .flatMap(({ sumSlots, pairs }) => [...sumSlots, ...pairs.map(({ slot }) => slot)])
    .filter((slot) => !sizes.includes(slot));
}
