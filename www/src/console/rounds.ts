// Watching rounds, and what can be done to one.
import { phaseBadge } from "../round/list";
import { SERVICES } from "../service/all";
import { type Child, fill, h } from "../ui/dom";
import { count, counted, moment } from "../ui/format";
import { paged } from "../ui/pager";
import {
  actions,
  badge,
  button,
  card,
  confirming,
  empty,
  facts,
  field,
  form,
  hint,
  linkButton,
  notice,
  paragraph,
  submitButton,
} from "../ui/parts";
import type { Desk, Watched } from "./desk";
import { Outcome, copyable } from "./parts";

const WATCH_EVERY = 10_000;
const WEEK = 7 * 86_400;
/** Mail programs refuse a link that is much longer. */
const LONGEST_MAIL_LINK = 1900;

function turnout({ status, leastContributors }: Watched): Child {
  const withdrawn = status.withdrawn ? ` Withdrawn or replaced: ${count(status.withdrawn)}.` : "";
  return [
    paragraph(
      h("strong", {}, counted(status.contributors, "answer")),
      `. It needs ${count(leastContributors)}.${withdrawn}`,
    ),
    status.phase === "open" &&
      h("progress", {
        value: status.contributors,
        max: leastContributors,
        "aria-label": "Answers, of those needed",
      }),
  ];
}

function times({ status, firstClosesAt, erasesAt, repeatsAt }: Watched): HTMLElement {
  const extended = status.closesAt === firstClosesAt ? "" : ` (extended from ${moment(firstClosesAt)})`;
  return facts([
    ...(status.phase === "open" ? [["Closes", moment(status.closesAt) + extended] as const] : []),
    ...(repeatsAt === null ? [] : [["The next round opens", moment(repeatsAt)] as const]),
    ["Keys erased", status.erased ? "Already" : moment(erasesAt)],
  ]);
}

/** The center sends no mail, so this prepares what the operator sends. */
async function reminder(desk: Desk, { status, link }: Watched): Promise<Child> {
  const waiting = (await desk.members(status.id)).filter(({ answered }) => !answered);
  const names = waiting.filter((member) => member.status === "joined").map(({ name }) => name);
  const invited = waiting.filter((member) => member.status === "invited").length;
  const text = `Please answer “${status.title}” by ${moment(status.closesAt)}:\n${link}`;
  const mail = `mailto:?${Object.entries({ bcc: names.join(","), subject: status.title, body: text })
    .map(([key, value]) => `${key}=${encodeURIComponent(value)}`)
    .join("&")}`;
  return [
    names.length === 0
      ? paragraph("Everyone who has joined has answered.")
      : [
          copyable(`Not answered yet: ${count(names.length)}`, names.join(", ")),
          copyable("The reminder", text, 4),
          mail.length <= LONGEST_MAIL_LINK && actions(linkButton("Write it in your mail program", mail)),
          hint("Send it as a blind copy, so that nobody learns who else has not answered."),
        ],
    invited > 0 &&
      paragraph(`Invited, and not joined yet: ${count(invited)}. They need their own links, under Members.`),
  ];
}

function localTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

function extension({ status, erasesAt }: Watched, extend: (closesAt: number) => unknown): Child {
  const [min, max] = [localTime(status.closesAt), localTime(erasesAt - 60)];
  const value = localTime(Math.min(status.closesAt + WEEK, (status.closesAt + erasesAt) / 2));
  const when = h("input", { type: "datetime-local", required: true, min, max, value });
  return form(
    () => extend(new Date(when.value).getTime() / 1000),
    field(
      "New closing time",
      when,
      `Members see that it moved. The keys are still erased on ${moment(erasesAt)}, so buyers have less time.`,
    ),
    actions(submitButton("Move the closing time")),
  );
}

/** A round's card, and the way to bring it up to date. */
function roundCard(
  desk: Desk,
  first: Watched,
  reload: () => Promise<void>,
): [HTMLElement, (now: Watched) => void] {
  const [{ id, title, service }, outcome] = [first.status, new Outcome()];
  const [state, controls] = [h("div", { class: "stack" }), h("div", { class: "stack" })];
  let [round, shownFor] = [first, ""];
  const order = (label: string, path: string, done: string, body = {}): Promise<void> =>
    outcome.run(label, async () => {
      await desk.ask(`rounds/${id}/${path}`, body).finally(reload);
      return notice("good", done);
    });
  const extend = (closesAt: number): Promise<void> =>
    order("Extending…", "extension", "The closing time has moved.", { closesAt });

  function offer(): Child {
    const { status, leastContributors, repeatsAt, vouchers, link } = round;
    const [isOpen, isShort] = [status.phase === "open", status.contributors < leastContributors];
    const warning = isShort
      ? "It has too few answers, so closing erases them all, and there are no results."
      : "Nobody can answer afterwards, and it cannot be opened again.";
    return [
      isOpen && copyable("The link for members", link, 2),
      actions(
        isOpen && [
          button("Remind", () => outcome.run("Looking…", () => reminder(desk, round))),
          button("Extend", () => outcome.run("", () => Promise.resolve(extension(round, extend)))),
          confirming("Close it now", paragraph(warning), () =>
            order("Closing…", `close?abort=${String(isShort)}`, "The round has closed."),
          ),
        ],
        repeatsAt !== null &&
          confirming("End the schedule", paragraph("This round goes on, and none follows it."), () =>
            order("Ending…", "schedule/end", "No round will follow this one."),
          ),
        linkButton("Who has answered", `?view=members&round=${id}`, "quiet"),
      ),
      vouchers &&
        !status.erased &&
        hint(
          "Buyers need vouchers. The provider makes them with ",
          h("code", {}, `tpdm provider vouchers ${id.slice(0, 12)} --count 10 --out vouchers.csv`),
        ),
    ];
  }

  function update(now: Watched): void {
    const { status, leastContributors, repeatsAt } = (round = now);
    const badges = [
      phaseBadge(status.phase),
      badge("neutral", SERVICES[service].label),
      status.held && badge("warning", "Held after a restore"),
    ];
    fill(state, h("p", { class: "badges" }, badges), turnout(now), times(now));
    // Only a change that matters may take a half-answered question away.
    const key = [status.phase, status.contributors < leastContributors, repeatsAt].join();
    if (key !== shownFor) fill(controls, offer());
    shownFor = key;
  }

  update(first);
  return [card(h("bdi", {}, title), state, controls, outcome.element), update];
}

export async function roundsView(desk: Desk): Promise<Child> {
  const [rounds, updates] = [await desk.ask<Watched[]>("rounds"), new Map<string, (now: Watched) => void>()];
  const reload = async (): Promise<void> => {
    for (const round of await desk.ask<Watched[]>("rounds")) updates.get(round.status.id)?.(round);
  };
  // An outage shows with the next action.
  setInterval(() => void reload().catch(() => undefined), WATCH_EVERY);
  const item = (round: Watched): HTMLElement => {
    const [element, update] = roundCard(desk, round, reload);
    updates.set(round.status.id, update);
    return element;
  };
  const openFirst = rounds.toSorted(
    (a, b) => Number(b.status.phase === "open") - Number(a.status.phase === "open"),
  );
  return rounds.length === 0
    ? [
        empty("There are no rounds yet."),
        actions(
          linkButton("Invite members", "?view=members"),
          linkButton("Write a round", "?view=new", "primary"),
        ),
      ]
    : paged(openFirst, (page) => h("div", { class: "pair" }, page.map(item)), 10);
}
