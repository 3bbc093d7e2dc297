import { TpdmError } from "tpdm";
import { Activity } from "../ui/activity";
import { fill, h } from "../ui/dom";
import { actions, button, card, field, form, hint, paragraph, submitButton } from "../ui/parts";
import { foreseen } from "../ui/problem";
import { whoRunsIt } from "./contact";
import { takeFragment } from "./fragment";
import type { Site } from "./page";

const LEAST_PASSWORD_LENGTH = 10;

function randomText(bytes: number): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");
}

const PASSWORD_HINT = `At least ${String(LEAST_PASSWORD_LENGTH)} characters.`;

function signIn(site: Site, activity: Activity, getToken: () => Promise<string>): Promise<void> {
  return activity.run({ label: "Signing in…" }, async () => {
    if (!site.kept.set("token", await getToken()))
      throw new TpdmError("storage_failed", "you cannot stay signed in here");
    site.drafts.set("invitation", undefined);
    await site.refresh();
  });
}

/** For someone who has come by an invitation's link, or a reset's. It outlasts a reload. */
export function invitationCard(site: Site): HTMLElement | undefined {
  const fresh = takeFragment("invitation");
  const invited = (fresh ? Object.fromEntries(fresh) : site.drafts.get("invitation")) as
    { name?: string; invitation: string } | undefined;
  if (!invited) return undefined;
  site.drafts.set("invitation", invited);
  const [activity, { name = "", invitation }] = [new Activity(), invited];
  const password = h("input", {
    type: "password",
    required: true,
    autocomplete: "new-password",
    minlength: LEAST_PASSWORD_LENGTH,
  });
  const leave = (): Promise<void> => {
    site.drafts.set("invitation", undefined);
    return site.refresh();
  };
  const element = card(
    "Choose your password",
    paragraph("This link is from ", whoRunsIt(site.market.file), ". It works once."),
    form(
      () => signIn(site, activity, () => site.market.signUp({ name, invitation, password: password.value })),
      field("E-mail address", h("input", { value: name, readonly: true, autocomplete: "username" })),
      field("Password", password, PASSWORD_HINT),
      actions(submitButton("Continue"), button("I have done this before", leave, "quiet")),
    ),
    activity.element,
  );
  element.classList.add("narrow");
  return element;
}

/** Signs in, or up with an invitation, and then builds the page again. */
export function signInCard(site: Site, title: string): HTMLElement {
  const { market } = site;
  const [activity, holder] = [new Activity(), h("div")];
  const exact = { required: true, autocapitalize: "none", spellcheck: "false" };
  const name = h("input", { ...exact, autocomplete: "username" });
  const password = h("input", { type: "password", required: true });
  const invitation = h("input", { ...exact, autocomplete: "off" });

  const enter = (getToken: () => Promise<string>): Promise<void> => signIn(site, activity, getToken);
  const login = (): { name: string; password: string } => ({ name: name.value, password: password.value });
  const asGuest = (): Promise<string> =>
    market.signUp({ name: `guest-${randomText(4)}`, password: randomText(16) });

  function show(isNew: boolean): void {
    password.autocomplete = isNew ? "new-password" : "current-password";
    password.minLength = isNew ? LEAST_PASSWORD_LENGTH : 0;
    const send = (): Promise<string> =>
      isNew ? market.signUp({ ...login(), invitation: invitation.value }) : market.signIn(login());
    const switchOver = (): void => {
      activity.clear();
      show(!isNew);
      name.focus();
    };
    fill(
      holder,
      form(
        () => enter(send),
        field("E-mail address", name, "Or whatever else you were invited under."),
        isNew && field("Invitation code", invitation, "The center's operator gives these out."),
        field("Password", password, isNew ? PASSWORD_HINT : undefined),
        actions(
          submitButton(isNew ? "Create account" : "Sign in"),
          button(isNew ? "I have an account" : "I have an invitation", switchOver, "quiet"),
        ),
      ),
    );
  }

  show(false);
  const element = card(
    title,
    site.isDemo &&
      h(
        "div",
        { class: "demo stack" },
        paragraph("This is a demo, so you need no invitation."),
        actions(button("Continue as a guest", () => enter(asGuest), "primary")),
      ),
    holder,
    activity.element,
    hint(
      "Forgot your password? Ask ",
      whoRunsIt(market.file),
      " for a new link. Your address and password go to the center alone.",
    ),
  );
  element.classList.add("narrow");
  return element;
}

export function revokedNotice(): HTMLElement {
  return foreseen(
    "revoked",
    "You can no longer contribute or buy. Your receipts stay valid. The center's operator can tell you why; if a pseudonym of yours was opened, the reason is on the public board.",
  );
}
