import { TpdmError } from "tpdm";
import { Activity } from "../ui/activity";
import { fill, h } from "../ui/dom";
import { actions, button, card, field, form, hint, paragraph, submitButton } from "../ui/parts";
import { foreseen } from "../ui/problem";
import type { Site } from "./page";

const LEAST_PASSWORD_LENGTH = 10;

function randomText(bytes: number): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");
}

/** Signs in, or up with an invitation, and then builds the page again. */
export function signInCard(site: Site, title: string): HTMLElement {
  const { market } = site;
  const [activity, holder] = [new Activity(), h("div")];
  const exact = { required: true, autocapitalize: "none", spellcheck: "false" };
  const name = h("input", { ...exact, autocomplete: "username" });
  const password = h("input", { type: "password", required: true });
  const invitation = h("input", { ...exact, autocomplete: "off" });

  const enter = (getToken: () => Promise<string>): Promise<void> =>
    activity.run({ label: "Signing in…" }, async () => {
      if (!site.kept.set("token", await getToken()))
        throw new TpdmError("storage_failed", "you cannot stay signed in here");
      await site.refresh();
    });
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
        field("Name", name, isNew ? "The name or e-mail address that you were invited under." : undefined),
        isNew && field("Invitation code", invitation, "The center's operator gives these out."),
        field(
          "Password",
          password,
          isNew ? `At least ${String(LEAST_PASSWORD_LENGTH)} characters.` : undefined,
        ),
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
    hint("Your name and password go to the center alone. The provider never gets them."),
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
