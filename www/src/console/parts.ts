// Pieces that the console's views share.
import { Activity } from "../ui/activity";
import { type Child, fill, h } from "../ui/dom";
import { actions, button, field } from "../ui/parts";

/** Text to pass on, with a button that copies it. */
export function copyable(label: string, text: string, rows = 3): HTMLElement {
  const [box, said] = [
    h("textarea", { readonly: true, rows }, text),
    h("span", { class: "hint", role: "status" }),
  ];
  const copy = async (): Promise<void> => {
    box.select();
    const copied = await navigator.clipboard.writeText(text).then(
      () => true,
      () => false,
    );
    fill(said, copied ? "Copied." : "It is selected: copy it with the keyboard.");
  };
  return h("div", { class: "copyable" }, field(label, box), actions(button("Copy", copy, "small"), said));
}

/** The place where an action shows its progress, and then what came of it. */
export class Outcome {
  readonly #activity = new Activity();
  readonly #result = h("div", { class: "stack", role: "status" });
  readonly element = h("div", { class: "stack" }, this.#activity.element, this.#result);

  run(label: string, action: () => Promise<Child>): Promise<void> {
    fill(this.#result);
    return this.#activity.run({ label }, async () => {
      fill(this.#result, await action());
    });
  }
}
