// What the board shows of queries.
import type { Round } from "tpdm";
import type { RoundHistory } from "../board/history";
import { list } from "../board/list";
import type { Child } from "../ui/dom";
import { count } from "../ui/format";
import { codes, disclosure, shortCode } from "../ui/parts";

export function queryLists({ budget }: Round, history: RoundHistory): Child {
  return [
    list({
      title: "Budgets spent",
      about: "Each buyer appears under a tag that holds for this round alone.",
      items: history.spending,
      headings: ["Buyer's tag", "Queries"],
      cells: ([tag, queries]) => [shortCode(tag), `${count(queries)} of ${count(budget.perConsumer)}`],
      code: ([tag]) => tag,
    }),
    list({
      title: "Queries and verdicts",
      about: "A verdict commits the center to its answer, without showing what was asked or who matched.",
      items: history.queries,
      headings: ["Query", "Buyer's tag", "Verdict"],
      cells: ({ query, tag }) => {
        const verdict = history.verdicts.get(query);
        return [
          shortCode(query),
          shortCode(tag),
          verdict
            ? disclosure("Answered", codes({ Results: verdict.results, Answer: verdict.answer }))
            : "None yet",
        ];
      },
      code: ({ query }) => query,
    }),
  ];
}
