// One card for each of a survey's results.
import type { Attribute, Counts, Group, Mean, Moments, Result, Round } from "tpdm";
import { SPREAD, average, averages, heatMap } from "../statistics/fit";
import { type Child, h, svg } from "../ui/dom";
import { count, counted } from "../ui/format";
import { badge, card, hint, paragraph } from "../ui/parts";
import { type Declared, absence, groupName, questionOf, shownLabel, title } from "./words";

const people = (size: number): string => counted(size, "person", "people");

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
    h("span", { class: "hint" }, ` · ${people(group.size)}`),
  ];
}

function missing(round: Round, group: Omit<Group, "by">): HTMLElement {
  return h("p", { class: group.withheld ? "absent withheld" : "absent" }, absence(round, group));
}

function bar(label: string, value: number, size: number, isMedian: boolean): HTMLElement {
  const share = Math.max(0, Math.min(1, value / size));
  return h(
    "li",
    {},
    h("span", {}, h("bdi", {}, label), isMedian && [" ", badge("good", "median")]),
    h(
      "span",
      { class: "amount" },
      h("strong", {}, count(value)),
      h("span", { class: "hint" }, ` · ${String(Math.round(100 * share))}%`),
    ),
    svg(
      "svg",
      { class: "bar", "aria-hidden": "true" },
      svg("rect", { width: `${String(100 * share)}%`, height: "100%" }),
    ),
  );
}

function countsChart(round: Round, declared: Declared, { question, labels, groups }: Counts): Child {
  const asked = questionOf(round, question);
  const chart = (group: Counts["groups"][number]): HTMLElement => {
    const bars = group.counts?.map((value, at) =>
      bar(shownLabel(asked, labels[at] ?? ""), value, group.size, group.quartiles?.[1] === at),
    );
    return h(
      "div",
      {},
      h("h3", {}, heading(round, declared, group)),
      bars ? h("ul", { class: "bars" }, bars) : missing(round, group),
    );
  };
  return [
    h("div", { class: "groups" }, groups.map(chart)),
    asked?.kind === "multiple" &&
      hint("Each person could tick several, so the shares need not add up to 100%."),
  ];
}

function meanChart(round: Round, declared: Declared, { question, groups }: Mean): Child {
  const [scale, asked] = [scaleOf(round, question), questionOf(round, question)];
  const line = (group: Mean["groups"][number]): HTMLElement =>
    group.mean === null
      ? h(
          "li",
          {},
          paragraph(h("span", { class: "name" }, heading(round, declared, group))),
          missing(round, group),
        )
      : average(
          heading(round, declared, group),
          scale,
          group.mean,
          group.variance === null ? null : Math.sqrt(group.variance),
        );
  const scores =
    asked?.kind === "choice" && asked.options.map((label, at) => `${label} is ${asked.scores[at] ?? ""}`);
  return [h("ul", { class: "averages" }, groups.map(line)), hint(SPREAD, scores && ` ${scores.join(", ")}.`)];
}

function momentsChart(round: Round, result: Moments): Child {
  const { names, mean, covariance, size } = result;
  const who = hint(`Of the ${people(size)} who answered all of these.`);
  if (!mean) return [who, missing(round, result)];
  const distribution = { attributes: names.map((name) => scaleOf(round, name)), mean, covariance };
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
