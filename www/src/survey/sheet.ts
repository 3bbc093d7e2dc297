// A survey's results for a spreadsheet: one figure on each line, with a column for each question that makes groups.
import type { Fit, Group, Result } from "tpdm";
import type { Verified } from "../service/view";
import type { Cell } from "../ui/files";
import { absence, questionOf, title } from "./words";

type Figure = [figure: string, of: string, value: Cell];

/** Each group with its figures, of which a withheld or empty one has none. */
function figures(result: Result): [Group, Figure[]][] {
  if (result.kind === "counts")
    return result.groups.map((group) => {
      const counts = (group.counts ?? []).map((value, at): Figure => [
        "count",
        result.labels[at] ?? "",
        value,
      ]);
      const quartile = (bin: number, at: number): Figure => [
        ["lower quartile", "median", "upper quartile"][at] ?? "",
        result.question,
        result.labels[bin] ?? "",
      ];
      return [group, [...counts, ...(group.quartiles ?? []).map(quartile)]];
    });
  if (result.kind === "mean")
    return result.groups.map((group) => [
      group,
      (["mean", "variance"] as const).flatMap((key): Figure[] =>
        group[key] === null ? [] : [[key, result.question, group[key]]],
      ),
    ]);
  const { names, mean, covariance } = result;
  const means = (mean ?? []).map((value, at): Figure => ["mean", names[at] ?? "", value]);
  const pairs = (covariance ?? []).flatMap((row, j) =>
    row.map((value, k): Figure => [`covariance with ${names[k] ?? ""}`, names[j] ?? "", value]),
  );
  return [[{ ...result, by: [] }, [...means, ...pairs]]];
}

export function sheet({ round, results }: Verified & Fit): Cell[][] {
  const groupings = [...new Set(round.results?.flatMap(({ by }) => by))];
  const lines = (round.results ?? []).flatMap((declared, at) =>
    (results[at] ? figures(results[at]) : []).flatMap(([group, own]) => {
      const labels = groupings.map((name) =>
        declared.by.includes(name) ? (group.by[declared.by.indexOf(name)] ?? "(blank)") : "",
      );
      const start = [title(declared), ...labels, group.size];
      if (own.length === 0) return [[...start, "", "", "", "", absence(round, group)]];
      return own.map(([figure, of, value]) => {
        const question = figure === "mean" ? questionOf(round, of) : undefined;
        return [...start, figure, of, value, question?.kind === "number" ? question.unit : "", ""];
      });
    }),
  );
  return [["result", ...groupings, "people", "figure", "of", "value", "unit", "note"], ...lines];
}
