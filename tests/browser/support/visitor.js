// What a person does on the pages.
import { expect } from "@playwright/test";

export const DONE = "Done. Your contribution is in.";
export const IN_FULL = "Verified in full";
export const QUICKLY = "Verified by a quick audit";

export class Visitor {
  constructor(page, operator) {
    Object.assign(this, { page, operator, alert: page.getByRole("alert") });
  }

  goTo(name, round) {
    return this.page.goto(`${this.operator.url}${name}.html${round ? `?round=${round.id}` : ""}`);
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  press(name) {
    return this.button(name).click();
  }

  box(name) {
    return this.page.getByRole("textbox", { name, exact: true });
  }

  region(name) {
    return this.page.getByRole("region", { name });
  }

  /** The rows of one of the board's lists, which this unfolds. */
  async list(name) {
    await this.page.getByRole("heading", { name, exact: true }).click();
    return this.page.getByRole("table", { name }).locator("tbody tr");
  }

  sees(text) {
    return expect(this.page.getByText(text).first()).toBeVisible();
  }

  /** Fills in the sign-up form that is on the page. */
  async accept({ name, invitation, password }) {
    await this.press("I have an invitation");
    await this.box("E-mail address").fill(name);
    await this.box("Invitation code").fill(invitation);
    await this.page.getByLabel("Password").fill(password);
    await this.press("Create account");
  }

  async signIn({ name, password }) {
    await this.box("E-mail address").fill(name);
    await this.page.getByLabel("Password").fill(password);
    await this.press("Sign in");
  }

  /** Opens a page of a round with a new account, and returns its login. */
  async join(name, round, invitedAs) {
    const login = await this.operator.invite(invitedAs);
    await this.goTo(name, round);
    await this.accept(login);
    await expect(this.page.getByLabel("Password")).toHaveCount(0);
    return login;
  }

  async enter(values) {
    for (const [at, value] of values.entries())
      await this.page.locator(".values").getByRole("textbox").nth(at).fill(String(value));
  }

  async submit(values) {
    await this.enter(values);
    await this.send();
  }

  /** Takes a last look at what has been entered, and contributes it. */
  async send() {
    await this.press("Continue");
    await this.press("Encrypt and contribute");
  }

  async contribute(values) {
    await this.submit(values);
    await this.sees(DONE);
  }

  async query(profile, threshold) {
    await this.enter(profile);
    await this.box("Threshold").fill(String(threshold));
    await this.press("Find matches");
  }

  /** Presses a button, and returns the path of the file that it saves. */
  async download(name) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(name)]);
    const path = this.operator.newPath(download.suggestedFilename());
    await download.saveAs(path);
    return path;
  }

  /** From now on, every request of this browser, as `{ url, body, headers }`. */
  record(pattern = /./) {
    const sent = [];
    this.page.context().on("request", (request) => {
      const [url, body] = [request.url(), request.postDataBuffer() ?? Buffer.alloc(0)];
      if (pattern.test(url)) sent.push({ url, body, headers: request.headers() });
    });
    return sent;
  }
}
