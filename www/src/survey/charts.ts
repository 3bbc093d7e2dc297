// One card for each of a survey's results.
import type { Attribute, Counts, Group, Mean, Moments, Result, Round } from "tpdm";
import { average, averages, heatMap, spreadHint } from "../statistics/fit";
import { type Blur, blur, blurNote } from "../statistics/noise";
import { type Child, h, svg } from "../ui/dom";
import { counted, figure } from "../ui/format";
import { badge, card, hint, paragraph } from "../ui/parts";
import { type Declared, absence, groupName, questionOf, shownLabel, title } from "./words";

const whole = (value: number): string => figure(value, 1);

function people({ size, size_interval: [low, high] = [0, 0] }: Omit<Group, "by">): string {
  return low < high ? `${whole(size)} ± ${whole(high - size)} people` : counted(size, "person", "people");
}

/** The range of a number, of a choice's scores, or of one option's 0 and 1. */
function scaleOf(round: Round, name: string): Attribute {
  const question = questionOf(round, name);
  if (question?.kind === "number") return question;
  const scores = question?.kind === "choice" ? question.scores.map(Number) : [0, 1];
  const [min, max] = [Math.min(...scores), Math.max(...scores)];
  return { name, unit: "", min: String(min), max: String(max), step: String(Math.min(1, max - min || 1)) };
}

function heading(round: Round, declared: Declared, group: Group): Child {
  return [
    h("bdi", {}, groupName(round, declared, group)),
    " ",
    h("span", { class: "hint amount" }, `· ${people(group)}`),
  ];
}

function missing(round: Round, group: Omit<Group, "by">): HTMLElement {
  return h("p", { class: group.withheld ? "absent withheld" : "absent" }, absence(round, group));
}

/** Of a group that may be empty, no shares are given. */
function bar(label: Child, value: number, group: Group, noise: Blur | undefined): HTMLElement {
  const share = (part: number): number => 100 * Math.max(0, Math.min(1, part / group.size));
  const [x1, x2] = noise?.interval.map((end) => `${String(share(end))}%`) ?? [];
  return h(
    "li",
    {},
    h("span", {}, label),
    h(
      "span",
      { class: "tally" },
      h("strong", {}, whole(value)),
      blurNote(noise, whole),
      !group.too_noisy && h("span", { class: "hint" }, `\u00a0·\u00a0${String(Math.round(share(value)))}%`),
    ),
    !group.too_noisy &&
      svg(
        "svg",
        { class: "bar", "aria-hidden": "true" },
        svg("rect", { width: `${String(share(value))}%`, height: "100%" }),
        noise && svg("line", { class: "blur", x1, x2, y1: 5, y2: 5 }),
      ),
  );
}

function countsChart(round: Round, declared: Declared, { question, labels, groups }: Counts): Child {
  const asked = questionOf(round, question);
  const chart = (group: Counts["groups"][number]): HTMLElement => {
    const [first = 0, last = 0] =
      group.quartiles_interval?.[1] ?? Array<number>(2).fill(group.quartiles?.[1] ?? -1);
    const bars = group.counts?.map((value, at) => {
      const median = first <= at &&
        at <= last && [" ", badge("good", first < last ? "median, perhaps" : "median")];
      const noise = blur(group.counts_interval?.[at], group.counts_mostly_noise?.[at]);
      return bar([h("bdi", {}, shownLabel(asked, labels[at] ?? "")), median], value, group, noise);
    });
    return h(
      "div",
      {},
      h("h3", {}, heading(round, declared, group)),
      (!bars || group.too_noisy) && missing(round, group),
      bars && h("ul", { class: "bars" }, bars),
    );
  };
  return [
    h("div", { class: "groups" }, groups.map(chart)),
    asked?.kind === "multiple" &&
      hint("Each person could tick several, so the shares need not add up to 100%."),
  ];
}

/** The part of a range that the groups take up, so that their differences show. */
function zoomed(scale: Attribute, groups: Mean["groups"]): Attribute {
  const ends = groups.flatMap(({ mean, variance, mean_interval }) =>
    mean === null
      ? []
      : [-1, 1].map((sign) => mean + sign * Math.sqrt(variance ?? 0)).concat(mean_interval ?? []),
  );
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const round = Math.max(Number(scale.step), 10 ** Math.floor(Math.log10(high - low) || 0));
  const [min, max] = [round * (Math.ceil(low / round) - 1), round * (Math.floor(high / round) + 1)];
  return {
    ...scale,
    min: String(Math.max(min, Number(scale.min))),
    max: String(Math.min(max, Number(scale.max))),
  };
}

function meanChart(round: Round, declared: Declared, { question, groups }: Mean): Child {
  const [scale, asked] = [zoomed(scaleOf(round, question), groups), questionOf(round, question)];
  const line = (group: Mean["groups"][number]): HTMLElement => {
    const label = heading(round, declared, group);
    if (group.mean === null)
      return h("li", {}, paragraph(h("span", { class: "name" }, label)), missing(round, group));
    const spread = group.variance === null || group.variance_mostly_noise ? null : Math.sqrt(group.variance);
    return average(label, scale, group.mean, spread, blur(group.mean_interval, group.mean_mostly_noise));
  };
  const scores =
    asked?.kind === "choice" && asked.options.map((label, at) => `${label} is ${asked.scores[at] ?? ""}`);
  return [
    h("ul", { class: "averages" }, groups.map(line)),
    groups.some(({ mean }) => mean !== null) &&
      hint(spreadHint(round.epsilon !== undefined), scores && ` ${scores.join(", ")}.`),
  ];
}

function momentsChart(round: Round, result: Moments): Child {
  const { names, mean, covariance } = result;
  const who = hint(`Of the ${people(result)} who answered all of these.`);
  if (!mean) return [who, missing(round, result)];
  const distribution = { ...result, attributes: names.map((name) => scaleOf(round, name)), mean };
  return [who, averages(distribution), covariance && names.length > 1 && heatMap(distribution)];
}

export function resultCard(round: Round, declared: Declared, result: Result): HTMLElement {
  if (result.kind === "moments") return card(title(declared), momentsChart(round, result));
  const text = questionOf(round, result.question)?.text;
  return card(
    title(declared),
    text && h("p", { class: "hint", dir: "auto" }, text),
    result.kind === "counts" ? countsChart(round, declared, result) : meanChart(round, declared, result),
  );
}
