// One member, and what the operator can do for her or about her.
import { type Child, h } from "../ui/dom";
import { count, counted } from "../ui/format";
import {
  type Tone,
  actions,
  badge,
  bullets,
  button,
  choice,
  confirming,
  disclosure,
  field,
  form,
  notice,
  paragraph,
  submitButton,
} from "../ui/parts";
import type { Admitted, Desk, Dismissed, Membership } from "./desk";
import { copyable } from "./parts";

/** Does something, shows what it returns, and lists the members anew. */
export type Act = (label: string, action: () => Promise<Child>) => Promise<void>;

const STATUSES: Record<Membership["status"], [Tone, string]> = {
  invited: ["neutral", "Invited"],
  joined: ["good", "Joined"],
  revoked: ["bad", "Revoked"],
  deleted: ["neutral", "Deleted"],
};

const WHAT_STAYS = [
  "The board's entries and any results stay. They never had the name.",
  "Its answers stay, encrypted, until each round's keys are erased. So do its credits and payouts, without a name.",
  "A code made from the name stays, by which the center would know it if it were invited again.",
  "Backups keep everything.",
];

export const owed = ({ earned, paid, status }: Membership): number =>
  status === "deleted" ? 0 : Math.max(0, earned - paid);

function dismissed(
  title: string,
  { withdrawn, withdrawable, staying, owed: unpaid }: Dismissed,
  more: string[] = [],
): Child {
  const points = [
    ...withdrawn.map((round) => `The answer to “${round}” was withdrawn.`),
    ...withdrawable.map((round) => `The answer to “${round}” still counts.`),
    ...staying.map(
      (round) => `The answer to “${round}” stays, since that kind of round allows no withdrawal.`,
    ),
    ...(unpaid > 0 ? [`Credits not yet paid: ${count(unpaid)}.`] : []),
    ...more,
  ];
  return notice("good", title, points.length > 0 && bullets(points));
}

function payoutForm(desk: Desk, member: Membership, act: Act): Child {
  const { name, paid } = member;
  const credits = h("input", {
    type: "number",
    class: "short",
    required: true,
    min: 1,
    max: owed(member),
    value: owed(member),
  });
  const record = async (): Promise<Child> => {
    await desk.ask("payouts", [{ name, paid, credits: credits.valueAsNumber }]);
    return notice("good", `Recorded: ${counted(credits.valueAsNumber, "credit")} paid to ${name}.`);
  };
  return (
    owed(member) > 0 &&
    form(
      () => act("Recording…", record),
      field("Credits paid out", credits),
      actions(submitButton("Record the payout")),
    )
  );
}

function controls(desk: Desk, member: Membership, act: Act): Child {
  const { name, status } = member;
  const link = (admitted?: Admitted): Child =>
    copyable(`Send this link to ${name}. It works once`, admitted?.link ?? "");
  const invite = async (): Promise<Child> =>
    link((await desk.ask<Admitted[]>("invitations?renew=true", { names: [name] }))[0]);
  const reinstate = async (): Promise<Child> => {
    await desk.ask("reinstatements", { name });
    return notice("good", `${name} can contribute and buy again.`);
  };
  const dismissal = (
    label: string,
    warning: Child,
    route: string,
    done: string,
    more?: string[],
  ): HTMLElement => {
    const withdraw = h("input", { type: "checkbox" });
    const question = [
      warning,
      status !== "invited" && choice(withdraw, "Also withdraw the answers to open rounds"),
    ];
    return confirming(
      label,
      question,
      () =>
        act("Working…", async () =>
          dismissed(done, await desk.ask(route, { name, withdraw: withdraw.checked }), more),
        ),
      "small",
    );
  };
  return [
    payoutForm(desk, member, act),
    actions(
      status === "invited"
        ? confirming(
            "Make a new link",
            paragraph("The earlier link stops working."),
            () => act("Inviting…", invite),
            "small",
          )
        : confirming(
            "Reset the password",
            paragraph(
              "They are signed out everywhere, and keep their account and answers. You get a link to send.",
            ),
            () => act("Resetting…", async () => link(await desk.ask("resets", { name }))),
            "small",
          ),
      status === "revoked" && button("Undo the revocation", () => act("Working…", reinstate), "small"),
      status !== "invited" &&
        dismissal(
          status === "revoked" ? "Revoke again" : "Revoke",
          paragraph("They can no longer contribute or buy. You can undo that."),
          "revocations",
          `${name} is revoked.`,
        ),
      dismissal(
        "Delete",
        [paragraph("The name, the password and all messages go for good."), bullets(WHAT_STAYS)],
        "deletions",
        `${name} is deleted.`,
        WHAT_STAYS,
      ),
    ),
  ];
}

export function memberItem(desk: Desk, member: Membership, act: Act): HTMLElement {
  const { name, status, answered, earned, paid } = member;
  const line = [
    h("strong", {}, h("bdi", {}, status === "deleted" ? "A deleted account" : name)),
    h(
      "span",
      { class: "badges" },
      badge(...STATUSES[status]),
      answered !== null && badge(answered ? "good" : "warning", answered ? "Answered" : "Not answered"),
      h("span", { class: "hint" }, `Earned ${count(earned)}, paid ${count(paid)}`),
    ),
  ];
  return h(
    "li",
    { class: "member" },
    status === "deleted" ? h("div", {}, line) : disclosure(line, controls(desk, member, act)),
  );
}
