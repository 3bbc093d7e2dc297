// Messages and replies that this browser has not shown yet.
import type { Account } from "tpdm";
import { type Child, h } from "../ui/dom";
import { counted, listed } from "../ui/format";
import type { Shelf } from "./storage";

type Mail = Pick<Account, "introductions" | "replies">;

/** A query's replies only ever grow in number, so counting them tells the new from the old. */
const keysOf = ({ introductions, replies }: Mail): [messages: string[], replies: string[]] => [
  introductions.filter(({ reply, declined }) => reply === null && !declined).map(({ query }) => query),
  replies.map(
    ({ query }, at) => `${query}/${String(replies.slice(0, at).filter((one) => one.query === query).length)}`,
  ),
];

export function markSeen(kept: Shelf, account: Account): void {
  kept.set(`seen/${account.name}`, keysOf(account).flat());
}

export function newsNotice(kept: Shelf, account: Account): Child {
  const seen = new Set(kept.get(`seen/${account.name}`) as string[] | undefined);
  const [messages = 0, replies = 0] = keysOf(account).map(
    (keys) => keys.filter((key) => !seen.has(key)).length,
  );
  const news = [
    ...(messages > 0 ? [counted(messages, "new message")] : []),
    ...(replies > 0 ? [counted(replies, "new reply", "new replies")] : []),
  ];
  return (
    news.length > 0 &&
    h("p", { class: "notice good news" }, h("a", { href: "account.html" }, `You have ${listed(news)}`))
  );
}
