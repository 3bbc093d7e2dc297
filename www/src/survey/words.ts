// A survey's results and its protection, in plain words.
import type { Group, Question, Round } from "tpdm";
import { meaningOfEpsilon } from "../statistics/noise";
import { count, figure, listed } from "../ui/format";

export type Declared = NonNullable<Round["results"]>[number];

export function questionOf(round: Round, name: string): Question | undefined {
  return round.questions?.find((question) => question.name === name);
}

export function title({ kind, questions, by }: Declared): string {
  const [names, groups] = [listed(questions), by.length > 0 ? `, by ${listed(by)}` : ""];
  if (kind === "moments") return questions.length > 1 ? `How ${names} go together` : `Average ${names}`;
  return kind === "mean" ? `Average ${names}${groups}` : `Answers to ${names}${groups}`;
}

/** What a buyer is told by one result. */
export function promise(round: Round, { kind, questions, by }: Declared): string {
  const [names, groups] = [listed(questions), by.length > 0 ? `, for each ${listed(by)}` : ""];
  if (kind === "moments") return `The average and spread of ${names}, and how they go together.`;
  if (kind === "mean") return `The average and spread of ${names}${groups}.`;
  const isBinned = questionOf(round, questions[0] ?? "")?.kind === "number";
  return `How many people ${isBinned ? "are in each band of" : "gave each answer to"} ${names}${groups}.`;
}

export function protection({ leastGroup = 0, allowOverlap, epsilon }: Round): string {
  if (epsilon !== undefined)
    return `Noise is added to every figure (ε = ${String(epsilon)}): ${meaningOfEpsilon(epsilon)}.`;
  const withheld = `A group of fewer than ${count(leastGroup)} people is withheld.`;
  return allowOverlap
    ? `${withheld} But these results overlap, so subtracting one from another could still single a person out.`
    : `${withheld} So is a total that would give such a group away.`;
}

/** A bin such as `40000..60000` in words, and an option as it is. */
export function shownLabel(question: Question | undefined, label: string | null): string {
  if (label === null) return `${question?.name ?? ""} not given`;
  if (question?.kind !== "number") return label;
  const [low = "", high] = label
    .replace(/^(<|>=)/, "")
    .split("..")
    .map((edge) => figure(Number(edge), 1e-12));
  const unit = question.unit && `\u00a0${question.unit}`;
  if (high !== undefined) return `${low} to under ${high}${unit}`;
  return label.startsWith("<") ? `Under ${low}${unit}` : `${low}${unit} or more`;
}

/** With its questions' names, where the labels could be mistaken for each other's. */
export function groupName(round: Round, { by }: Declared, group: Group): string {
  const part = (name: string, at: number): string => {
    const label = group.by[at] ?? null;
    return (by.length > 1 && label !== null ? `${name}: ` : "") + shownLabel(questionOf(round, name), label);
  };
  return by.length > 0 ? by.map(part).join(" · ") : "Everyone who answered";
}

/** Why a group has no figures. */
export function absence({ leastGroup = 0 }: Round, { size, too_noisy }: Omit<Group, "by">): string {
  if (too_noisy) return "Too few people to tell from the noise.";
  if (size === 0) return "Nobody is in this group.";
  return size < leastGroup
    ? `Withheld: fewer than ${count(leastGroup)} people.`
    : `Withheld: it would single out fewer than ${count(leastGroup)} people, by a rare answer or by subtraction from another result.`;
}
