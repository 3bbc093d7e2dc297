// The place where one piece of work shows its progress, or why it stopped.
import type { CallOptions, Progress, Stage } from "tpdm";
import { checklist } from "./checklist";
import { type Child, fill, h, moveFocus, newId } from "./dom";
import { actions, button, notice, paragraph } from "./parts";
import { codeOf, problem } from "./problem";

const STAGES: Record<Stage, string> = {
  credential: "Getting a one-time pseudonym from the center…",
  encrypting: "Encrypting on this device…",
  sending: "Sending it to the provider…",
  appealing: "The provider gave no valid receipt. Appealing to the center…",
  admitted: "The center has admitted it. Waiting for a receipt that both have signed…",
  ticket: "Getting a ticket from the center…",
  evaluating: "The provider is computing on the encrypted contributions…",
  checking: "The center is checking the provider's work…",
  decrypting: "The center is reading the results…",
  waiting: "The result is not ready yet. Waiting for it…",
  auditing: "Checking the evidence on this device…",
};

export interface Work {
  /** What is shown until the work reports a stage. */
  label: string;
  /** Switched off while it runs. */
  controls?: { disabled: boolean }[];
  /** Offers to cancel, and says this if that happens. */
  ifCancelled?: string;
}

type Task = (options: Required<CallOptions>) => Promise<void>;

function meter(label: string, cancel: Child): { element: HTMLElement; show: (progress: Progress) => void } {
  const stage = h("p", { role: "status", id: newId() }, label);
  const [bar, checks] = [h("progress", { "aria-labelledby": stage.id }), h("div")];
  return {
    element: h("div", { class: "meter stack" }, stage, bar, cancel, checks),
    show(progress) {
      if (stage.textContent !== STAGES[progress.stage]) fill(stage, STAGES[progress.stage]);
      if (progress.done > 0) bar.value = progress.done / progress.total;
      else bar.removeAttribute("value");
      fill(checks, progress.checks && checklist(progress.checks, "Under way"));
    },
  };
}

export class Activity {
  readonly element = h("div", { class: "activity" });
  #running = false;
  #resume: (() => unknown) | undefined;

  /** Runs a task unless one is running. After an outage it can be tried again, and is when the network returns. */
  async run(work: Work, task: Task): Promise<void> {
    if (this.#running) return;
    const { label, controls = [], ifCancelled } = work;
    const [stop, again] = [new AbortController(), (): Promise<void> => this.run(work, task)];
    const { element, show } = meter(
      label,
      ifCancelled &&
        actions(
          button("Cancel", () => {
            stop.abort();
          }),
        ),
    );
    const hadFocus = document.activeElement !== document.body;
    this.clear();
    this.#setRunning(true, controls);
    fill(this.element, element);
    if (hadFocus) moveFocus(this.element);
    try {
      await task({ signal: stop.signal, onProgress: show });
      this.clear();
    } catch (thrown) {
      if (stop.signal.aborted) {
        fill(
          this.element,
          notice("neutral", "Cancelled", paragraph(ifCancelled), actions(button("Start again", again))),
        );
      } else fill(this.element, problem(thrown, again));
      if (codeOf(thrown) === "unavailable") {
        this.#resume = () => this.element.isConnected && again();
        addEventListener("online", this.#resume, { once: true });
      }
      if (hadFocus) moveFocus(this.element);
    } finally {
      this.#setRunning(false, controls);
    }
  }

  clear(): void {
    if (this.#resume) removeEventListener("online", this.#resume);
    fill(this.element);
  }

  #setRunning(running: boolean, controls: { disabled: boolean }[]): void {
    this.#running = running;
    for (const control of controls) control.disabled = running;
  }
}

/** An element that fills itself once its content has been fetched. */
export function later(label: string, load: () => Promise<Child>): HTMLElement {
  const element = h("div", { class: "stack" });
  const attempt = async (): Promise<void> => {
    fill(element, meter(label, null).element);
    try {
      fill(element, await load());
    } catch (thrown) {
      fill(element, problem(thrown, attempt));
    }
  };
  void attempt();
  return element;
}
