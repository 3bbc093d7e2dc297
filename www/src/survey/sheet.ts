// A survey's results for a spreadsheet: one figure on each line, with a column for each question that makes groups.
import type { Counts, Fit, Group, Mean, Moments, Result } from "tpdm";
import type { Verified } from "../service/view";
import { type Blur, blur, blurCells } from "../statistics/noise";
import type { Cell } from "../ui/files";
import { absence, questionOf, title } from "./words";

interface Figure {
  figure: string;
  of: string;
  value: Cell;
  ends?: Cell[] | undefined;
  noise?: Blur | undefined;
}

const QUARTILES = ["lower quartile", "median", "upper quartile"];

function counts({ question, labels }: Counts, group: Counts["groups"][number]): Figure[] {
  const label = (bin: number): string => labels[bin] ?? "";
  return [
    ...(group.counts ?? []).map((value, at) => ({
      figure: "count",
      of: label(at),
      value,
      noise: blur(group.counts_interval?.[at], group.counts_mostly_noise?.[at]),
    })),
    ...(group.quartiles ?? []).map((bin, at) => ({
      figure: QUARTILES[at] ?? "",
      of: question,
      value: label(bin),
      ends: group.quartiles_interval?.[at]?.map(label),
    })),
  ];
}

function mean({ question }: Mean, group: Mean["groups"][number]): Figure[] {
  return (["mean", "variance"] as const).flatMap((figure) => {
    const [value, noise] = [
      group[figure],
      blur(group[`${figure}_interval`], group[`${figure}_mostly_noise`]),
    ];
    return value === null ? [] : [{ figure, of: question, value, noise }];
  });
}

function moments(result: Moments): Figure[] {
  const name = (at: number): string => result.names[at] ?? "";
  const means = (result.mean ?? []).map((value, at) => ({
    figure: "mean",
    of: name(at),
    value,
    noise: blur(result.mean_interval?.[at], result.mean_mostly_noise?.[at]),
  }));
  const pairs = (result.covariance ?? []).flatMap((row, j) =>
    row.map((value, k) => ({
      figure: `covariance with ${name(k)}`,
      of: name(j),
      value: value ?? "",
      noise: blur(result.covariance_interval?.[j]?.[k], result.covariance_mostly_noise?.[j]?.[k]),
    })),
  );
  return [...means, ...pairs];
}

/** Each group with its figures, of which a withheld or empty one has none. */
function figures(result: Result): [Group, Figure[]][] {
  if (result.kind === "counts") return result.groups.map((group) => [group, counts(result, group)]);
  if (result.kind === "mean") return result.groups.map((group) => [group, mean(result, group)]);
  return [[{ ...result, by: [] }, moments(result)]];
}

export function sheet({ round, results }: Verified & Fit): Cell[][] {
  const groupings = [...new Set(round.results?.flatMap(({ by }) => by))];
  const withNoise = <T>(items: T[]): T[] => (round.epsilon === undefined ? [] : items);
  const cells = ({ figure, of, value, ends, noise }: Figure): Cell[] => {
    const question = figure === "mean" ? questionOf(round, of) : undefined;
    const note = noise?.isMostlyNoise || value === "" ? "mostly noise" : "";
    return [
      figure,
      of,
      value,
      ...withNoise(ends ?? blurCells(noise)),
      question?.kind === "number" ? question.unit : "",
      note,
    ];
  };
  const lines = (round.results ?? []).flatMap((declared, at) =>
    (results[at] ? figures(results[at]) : []).flatMap(([group, own]) => {
      const labels = groupings.map((name) =>
        declared.by.includes(name) ? (group.by[declared.by.indexOf(name)] ?? "(blank)") : "",
      );
      const size = withNoise([
        { figure: "size", of: "", value: group.size, noise: blur(group.size_interval, group.too_noisy) },
      ]);
      const absent = ["", "", "", ...withNoise(["", ""]), "", absence(round, group)];
      const ends = [...size.map(cells), ...(own.length > 0 ? own.map(cells) : [absent])];
      return ends.map((end) => [title(declared), ...labels, group.size, ...end]);
    }),
  );
  return [
    [
      "result",
      ...groupings,
      "people",
      "figure",
      "of",
      "value",
      ...withNoise(["low (95%)", "high (95%)"]),
      "unit",
      "note",
    ],
    ...lines,
  ];
}
