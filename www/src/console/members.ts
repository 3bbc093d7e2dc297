// The roster: inviting people, seeing who has answered, and paying out.
import { type Child, fill, h, moveFocus } from "../ui/dom";
import { type Cell, csv, save } from "../ui/files";
import { count, counted } from "../ui/format";
import { paged } from "../ui/pager";
import {
  actions,
  button,
  card,
  confirming,
  empty,
  field,
  form,
  hint,
  notice,
  options,
  paragraph,
  submitButton,
} from "../ui/parts";
import type { Admitted, Desk, Membership, Watched } from "./desk";
import { type Act, memberItem, owed } from "./member";
import { Outcome, copyable } from "./parts";

const NAMES_PER_CALL = 2000;
const PER_PAGE = 25;

function batches<T>(all: T[]): T[][] {
  return Array.from({ length: Math.ceil(all.length / NAMES_PER_CALL) }, (_, at) =>
    all.slice(at * NAMES_PER_CALL, (at + 1) * NAMES_PER_CALL),
  );
}

/** A line is one name, unless it holds addresses: then it is those, as a mail program or a spreadsheet lists them. */
function namesIn(text: string): string[] {
  const names = text
    .replace(/[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]|mailto:/g, "")
    .split("\n")
    .flatMap((line) => line.match(/[^\s<>,;"()]+@[^\s<>,;"()]+/g) ?? line.trim());
  return [...new Set(names.filter(Boolean).map((name) => name.toLowerCase()))];
}

function links(invited: Admitted[]): Child {
  const fresh = invited.flatMap(({ name, link }) => (link ? [[name, link] as const] : []));
  const download = (): void => {
    save("invitations.csv", csv([["name", "link"], ...fresh.map((row) => [...row])]));
  };
  return [
    notice(
      "good",
      `Invited: ${count(fresh.length)}`,
      paragraph(
        "Send each their own link. They are shown only now.",
        fresh.length < invited.length &&
          ` Already admitted, and left as they are: ${count(invited.length - fresh.length)}.`,
      ),
    ),
    fresh.length > 0 && [
      actions(button("Download the links as CSV", download)),
      paged(
        fresh,
        (page) =>
          h(
            "div",
            { class: "stack" },
            page.map(([name, link]) => copyable(name, link)),
          ),
        5,
      ),
    ],
  ];
}

function invitationCard(desk: Desk, reload: () => Promise<void>): HTMLElement {
  const [text, outcome] = [h("textarea", { rows: 4, required: true, spellcheck: "false" }), new Outcome()];
  // Outside the attempt, so that trying again after an outage loses no link that was already made.
  const invited = new Map<string, Admitted>();
  const invite = async (): Promise<Child> => {
    const names = namesIn(text.value);
    for (const batch of batches(names.filter((name) => !invited.has(name))))
      for (const one of await desk.ask<Admitted[]>("invitations", { names: batch }))
        invited.set(one.name, one);
    const shown = links([...invited.values()]);
    invited.clear();
    text.value = "";
    void reload();
    return shown;
  };
  return card(
    "Invite people",
    form(
      () => outcome.run("Inviting…", invite),
      field("E-mail addresses", text, "One on each line, or pasted from a spreadsheet or a mail program."),
      actions(submitButton("Make their links")),
    ),
    outcome.element,
  );
}

function sheet(members: Membership[], hasRound: boolean): Cell[][] {
  const ifRound = (cell: string): string[] => (hasRound ? [cell] : []);
  return [
    ["name", "status", ...ifRound("answered"), "earned", "paid", "owed"],
    ...members.map((member) => [
      member.name,
      member.status,
      ...ifRound(member.answered ? "yes" : "no"),
      member.earned,
      member.paid,
      owed(member),
    ]),
  ];
}

function payAll(desk: Desk, members: Membership[], act: Act): Child {
  const payouts = members
    .filter(owed)
    .map((member) => ({ name: member.name, paid: member.paid, credits: owed(member) }));
  const total = `${counted(
    payouts.reduce((sum, { credits }) => sum + credits, 0),
    "credit",
  )} to ${counted(payouts.length, "person", "people")}`;
  const record = async (): Promise<Child> => {
    for (const batch of batches(payouts)) await desk.ask("payouts", batch);
    return notice("good", `Recorded: ${total}.`);
  };
  const question = paragraph(
    `That is ${total}. No money moves: download the list first, and pay them your usual way.`,
  );
  return payouts.length > 0 && confirming("Record all as paid", question, () => act("Recording…", record));
}

export async function membersView(desk: Desk): Promise<Child> {
  const rounds = await desk.ask<Watched[]>("rounds");
  const round = h(
    "select",
    {},
    options([
      ["", "No round"],
      ...rounds.map(({ status }) => [status.id, `${status.title} (${status.id.slice(0, 6)})`] as const),
    ]),
  );
  round.value = new URLSearchParams(location.search).get("round") ?? "";
  const [search, list, outcome] = [
    h("input", { type: "search", spellcheck: "false" }),
    h("div", { class: "stack" }),
    new Outcome(),
  ];
  let members: Membership[] = [];

  function show(): void {
    const found = members.filter(({ name }) => name.includes(search.value.trim().toLowerCase()));
    const many = (is: (member: Membership) => unknown): string => count(members.filter(is).length);
    const download = (): void => {
      save("members.csv", csv(sheet(members, round.value !== "")));
    };
    fill(
      list,
      hint(
        `Joined: ${many(({ status }) => status === "joined")}. Invited: ${many(({ status }) => status === "invited")}.`,
        round.value && ` Answered: ${many(({ answered }) => answered)}.`,
      ),
      actions(button("Download as CSV", download), payAll(desk, members, act)),
      found.length === 0
        ? empty("Nobody.")
        : paged(
            found,
            (page) =>
              h(
                "ul",
                {},
                page.map((member) => memberItem(desk, member, act)),
              ),
            PER_PAGE,
          ),
    );
  }
  async function reload(): Promise<void> {
    members = await desk.members(round.value);
    show();
  }
  async function act(label: string, action: () => Promise<Child>): Promise<void> {
    // A link is shown even if the list cannot be fetched again.
    await outcome.run(label, () => action().finally(() => reload().catch(() => undefined)));
    moveFocus(outcome.element);
  }

  search.addEventListener("input", show);
  round.addEventListener("change", () => void outcome.run("Loading…", () => reload().then(() => null)));
  await reload();
  return h(
    "div",
    { class: "with-side" },
    h("div", { class: "side" }, invitationCard(desk, reload)),
    card(
      "The roster",
      h("div", { class: "pair" }, field("Show who has answered", round), field("Find", search)),
      outcome.element,
      list,
    ),
  );
}
