import { type Board, type Market, TpdmError } from "tpdm";
import { type RoundHistory, histories } from "../board/history";
import { roundLists } from "../board/lists";
import { phaseBadge, tile, tiles } from "../round/list";
import { SERVICES } from "../service/all";
import { chosenRound, headWith, roundLink, runPage } from "../site/page";
import { type Child, fill, h } from "../ui/dom";
import { count, counted } from "../ui/format";
import { badge, facts, notice, paragraph, section, technical } from "../ui/parts";

const ROUNDS_PER_PAGE = 12;

function assurance({ file }: Market, { size, root }: Board): Child {
  const checked = `Your browser checked ${counted(size, "entry", "entries")} against the provider's and the center's signatures, and against any state of the board that it has seen before.`;
  return (
    size > 0 &&
    notice(
      "good",
      "The board is intact",
      paragraph(checked),
      technical({
        "Root of the board": root,
        "Center's key": file.center.key,
        "Provider's key": file.provider.key,
      }),
    )
  );
}

function roundTile(market: Market, history: RoundHistory): HTMLElement {
  // Terms take a moment to verify, so only the rounds on show are fetched.
  const title = h("span", {}, `Round ${history.id.slice(0, 8)}`);
  market.round(history.id).then(
    (round) => {
      fill(title, round.title);
    },
    () => {
      title.append(" (its terms could not be verified)");
    },
  );
  const { counting, queries, blacklist, openings } = history;
  return tile(
    roundLink("board", history.id),
    title,
    [
      phaseBadge(history.phase),
      blacklist.length > 0 && badge("warning", `${count(blacklist.length)} blacklisted`),
      openings.length > 0 && badge("warning", counted(openings.length, "opening")),
    ],
    counted(counting.length, "contribution") +
      (queries.length > 0 ? ` · ${counted(queries.length, "query", "queries")}` : ""),
  );
}

async function roundView(market: Market, history: RoundHistory): Promise<Child> {
  const round = await market.round(history.id);
  headWith(round);
  const spent = `${count(history.queries.length)} of ${count(round.budget.total)}`;
  const summary = facts([
    ["State", phaseBadge(history.phase)],
    ["Sells", SERVICES[round.service].label],
    ["Contributions", count(history.counting.length)],
    ...(round.budget.total > 0 ? [["Queries used", spent] as const] : []),
  ]);
  summary.classList.add("figures");
  return [
    h(
      "div",
      { class: "card stack" },
      summary,
      technical({ Round: round.id, ...(history.seal && { Seal: history.seal.root }) }),
    ),
    roundLists(market, round, history),
  ];
}

runPage(async ({ market }, options) => {
  const [id, board] = [chosenRound(), await market.board(options)];
  const rounds = histories(board.entries);
  if (id === null) {
    return [
      assurance(market, board),
      section(
        "Rounds",
        tiles(
          rounds,
          (history) => roundTile(market, history),
          "The board is empty: no round has been opened yet.",
          ROUNDS_PER_PAGE,
        ),
      ),
    ];
  }
  const history = rounds.find((round) => round.id === id);
  if (!history) throw new TpdmError("not_found", "the board has no such round");
  return [assurance(market, board), await roundView(market, history)];
});
