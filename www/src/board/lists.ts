// One round's lists, each paged and searchable.
import type { Market, Round } from "tpdm";
import { resubmissions } from "../site/holders";
import { later } from "../ui/activity";
import { type Child, fill, h } from "../ui/dom";
import { count, counted } from "../ui/format";
import { paged } from "../ui/pager";
import { badge, codes, disclosure, empty, field, hint, shortCode, table } from "../ui/parts";
import type { RoundHistory } from "./history";

const PER_PAGE = 20;

interface List<T> {
  title: string;
  about: string;
  items: readonly T[];
  headings: string[];
  cells: (item: T) => Child[];
  /** The code that a search looks at. */
  code: (item: T) => string;
}

function contents<T>({ title, about, items, headings, cells, code }: List<T>): Child {
  const [search, found] = [
    h("input", { type: "search", spellcheck: "false", autocomplete: "off" }),
    h("div"),
  ];
  const show = (): void => {
    const start = search.value.trim().toLowerCase().replace("…", "");
    const shown = items.filter((item) => code(item).startsWith(start));
    const none = items.length === 0 ? "This list is empty." : "No code begins that way.";
    fill(
      found,
      shown.length === 0
        ? empty(none)
        : paged(shown, (page) => table(title, headings, page.map(cells)), PER_PAGE),
    );
  };
  search.addEventListener("input", show);
  show();
  return [hint(about), items.length > PER_PAGE && field("Find by the start of a code", search), found];
}

function fold(title: string, size: string | undefined, body: Child): HTMLElement {
  const element = disclosure([h("h2", {}, title), size && badge("neutral", size)], body);
  element.classList.add("card", "fold");
  return element;
}

function list<T>(described: List<T>): HTMLElement {
  return fold(described.title, count(described.items.length), contents(described));
}

const pseudonymOf = ({ pseudonym }: { pseudonym: string }): string => pseudonym;

function resubmitList(market: Market, round: Round): HTMLElement {
  const title = "Resubmit list";
  const about =
    "Submissions that arrived in a batch with bad ones, and that their senders' browsers send again. This list is the provider's own word: it is not on the board, so it cannot be verified.";
  const load = async (): Promise<Child> =>
    contents({
      title,
      about,
      items: await resubmissions(market, round.id),
      headings: ["Submission"],
      cells: (hash) => [shortCode(hash)],
      code: (hash) => hash,
    });
  return fold(title, undefined, later("Asking the provider…", load));
}

function queryLists({ budget }: Round, history: RoundHistory): Child {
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

export function roundLists(market: Market, round: Round, history: RoundHistory): Child {
  return [
    list({
      title: "Whitelist",
      about: "The contributions that were verified and admitted.",
      items: history.whitelist,
      headings: ["Row", "Pseudonym", "Admitted"],
      cells: ({ row, pseudonym, appealed }) => [
        count(row),
        shortCode(pseudonym),
        appealed ? "On appeal" : "Through the provider",
      ],
      code: pseudonymOf,
    }),
    list({
      title: "Blacklist",
      about:
        "Submissions that failed their checks. Only one with a valid signature says anything about the pseudonym's owner.",
      items: history.blacklist,
      headings: ["Pseudonym", "What failed"],
      cells: ({ pseudonym, attributable }) => [
        shortCode(pseudonym),
        attributable
          ? "A bad proof, signed by the pseudonym's owner"
          : "A bad signature: anyone could have sent it",
      ],
      code: pseudonymOf,
    }),
    resubmitList(market, round),
    list({
      title: "Reward list",
      about: "The pseudonyms under the seal. Nobody is on it until the round has been sealed.",
      items: history.rewarded,
      headings: ["Row", "Pseudonym", "Reward"],
      cells: ({ row, pseudonym }) => [count(row), shortCode(pseudonym), counted(round.reward, "credit")],
      code: pseudonymOf,
    }),
    round.service === "matching" && queryLists(round, history),
    list({
      title: "Openings",
      about:
        "Each time the center's operator looked up who is behind a blacklisted pseudonym. The board says why, never who.",
      items: history.openings,
      headings: ["Pseudonym", "Reason", "Account"],
      cells: ({ pseudonym, reason, revoked }) => [
        shortCode(pseudonym),
        h("bdi", {}, reason),
        revoked ? badge("bad", "Revoked") : "Not revoked",
      ],
      code: pseudonymOf,
    }),
  ];
}
