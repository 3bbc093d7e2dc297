// One input for each attribute of a round, showing what would be submitted.
import type { Attribute, Round } from "tpdm";
import type { Previewer, Shown } from "../service/view";
import { type Child, fill, h, newId } from "../ui/dom";
import { withUnit } from "../ui/format";
import { button } from "../ui/parts";
import { messageOf } from "../ui/problem";

/** An attribute with no more steps than this is a rating, and gets a slider. */
const MOST_SLIDER_STEPS = 20;

function stepsOf({ min, max, step }: Attribute): number {
  return Math.round((Number(max) - Number(min)) / Number(step));
}

/** The allowed value that lies a share of the way through an attribute's range. */
export function valueAt(attribute: Attribute, share: number): string {
  const value = Number(attribute.min) + Math.round(share * stepsOf(attribute)) * Number(attribute.step);
  return value.toFixed(attribute.step.split(".")[1]?.length ?? 0);
}

/** An allowed value, more likely near the middle. */
export function madeUp(attribute: Attribute): string {
  return valueAt(attribute, (Math.random() + Math.random()) / 2);
}

/** Such as 61.000, whose mark may be a decimal one or stand before the thousands. */
const AMBIGUOUS = /^([-+−]?[1-9]\d{0,2})[.,](\d{3})$/;

export class ValueInput {
  readonly element: HTMLElement;
  readonly input: HTMLInputElement;
  readonly #slider: HTMLInputElement | undefined;
  readonly #feedback = h("p", { class: "feedback", id: newId(), "aria-live": "polite" });

  constructor(
    readonly attribute: Attribute,
    readonly preview: (typed: string) => Promise<string>,
    asked = attribute.name,
  ) {
    const { unit, min, max, step } = attribute;
    const range = h("span", { class: "hint", id: newId() }, `${min} to ${withUnit(max, unit)}`);
    this.input = h("input", {
      id: newId(),
      // A phone's decimal keypad has no minus sign.
      inputmode: Number(min) < 0 ? "text" : "decimal",
      autocomplete: "off",
      "aria-required": "true",
      "aria-describedby": `${range.id} ${this.#feedback.id}`,
    });
    this.input.addEventListener("input", () => void this.check(false));
    if (stepsOf(attribute) <= MOST_SLIDER_STEPS) {
      // For the pointer alone: the keyboard and screen readers have the text box.
      const slider = h("input", {
        type: "range",
        class: "unset",
        min,
        max,
        step,
        tabindex: -1,
        "aria-hidden": "true",
      });
      for (const event of ["input", "click"])
        slider.addEventListener(event, () => {
          this.set(slider.value);
        });
      this.#slider = slider;
    }
    const label = h("div", { class: "asked" }, h("label", { for: this.input.id, dir: "auto" }, asked), range);
    this.element = h(
      "div",
      { class: this.#slider ? "value rating" : "value" },
      label,
      this.#slider,
      this.input,
      this.#feedback,
    );
  }

  set(typed: string): void {
    this.input.value = typed;
    this.input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** What would be submitted, in words. */
  async shown(): Promise<string> {
    return withUnit(await this.preview(this.input.value), this.attribute.unit);
  }

  /** Asks which number is meant, if it could be one of thousands that the round allows. */
  async #question(typed: string): Promise<Child> {
    const [, whole = "", rest = ""] = AMBIGUOUS.exec(typed.trim()) ?? [];
    if (!whole || !(await this.preview(whole + rest).catch(() => ""))) return null;
    const small = `${whole}.${rest}0`.replace(/\.0+$/, "");
    const choose = (meant: string, label: string): HTMLElement =>
      button(
        withUnit(label, this.attribute.unit),
        () => {
          this.set(meant);
          this.input.focus();
        },
        "small",
      );
    return [
      "Which do you mean? ",
      choose(whole + rest, `${whole}\u202f${rest}`),
      " ",
      choose(small, `${whole}.${rest}`.replace(/\.?0*$/, "")),
    ];
  }

  /** Says what the typed text would be submitted as, or what is wrong with it. Returns whether it is usable. */
  async check(required: boolean): Promise<boolean> {
    const typed = this.input.value;
    const question = await this.#question(typed);
    let [value, message]: [string, Child] = ["", question ?? (required ? "Enter a value." : "")];
    if (typed.trim() !== "" && !question) {
      try {
        value = await this.preview(typed);
        message =
          this.#slider && value === typed
            ? ""
            : `Will be submitted as ${withUnit(value, this.attribute.unit)}`;
      } catch (thrown) {
        message = messageOf(thrown);
      }
    }
    if (typed === this.input.value) {
      fill(this.#feedback, message);
      this.input.ariaInvalid = String(value === "" && message !== "");
      this.#slider?.classList.toggle("unset", value === "");
      if (this.#slider) this.#slider.value = value || valueAt(this.attribute, 0.5);
    }
    return value !== "";
  }
}

export class Values {
  readonly element: HTMLElement;
  readonly #inputs: ValueInput[];

  constructor(market: Previewer, round: Round) {
    this.#inputs = round.attributes.map(
      (attribute, at) => new ValueInput(attribute, (typed) => market.preview(round, at, typed)),
    );
    this.element = h(
      "div",
      { class: "values" },
      this.#inputs.map(({ element }) => element),
    );
  }

  get typed(): string[] {
    return this.#inputs.map(({ input }) => input.value);
  }

  set typed(values: readonly string[]) {
    this.#inputs.forEach((input, at) => {
      input.set(values[at] ?? "");
    });
  }

  get given(): { values: string[] } {
    return { values: this.typed };
  }

  shown(): Promise<Shown> {
    return Promise.all(
      this.#inputs.map(async (input): Promise<Shown[number]> => [input.attribute.name, await input.shown()]),
    );
  }

  makeUp(): void {
    this.typed = this.#inputs.map(({ attribute }) => madeUp(attribute));
  }

  /** Whether every value is usable. If not, the first one that is not gets the focus. */
  async check(): Promise<boolean> {
    const usable = await Promise.all(this.#inputs.map((input) => input.check(true)));
    this.#inputs[usable.indexOf(false)]?.input.focus();
    return !usable.includes(false);
  }
}
