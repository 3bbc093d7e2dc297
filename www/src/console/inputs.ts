// Controls that each hold one key of a round file.
import { h } from "../ui/dom";
import { choice, field, options } from "../ui/parts";
import type { Keys } from "./plan";

const shown = (value: unknown): string =>
  typeof value === "string" || typeof value === "number" ? String(value) : "";

/** A number where that loses no digit, so that the file reads well. Otherwise the center judges the text. */
const exact = (text: string): string | number => (String(Number(text)) === text ? Number(text) : text);

function bound<E extends HTMLElement & { value: string }>(
  control: E,
  value: string,
  take: (typed: string) => void,
): E {
  control.value = value;
  control.addEventListener("input", () => {
    take(control.value.trim());
  });
  return control;
}

export function inputsFor(
  keys: Keys,
): Record<
  "text" | "lines" | "prose" | "number" | "numbers" | "count" | "tick",
  (key: string, label: string, hint?: string) => HTMLElement
> {
  const list = (key: string): string[] => [keys[key] ?? []].flat().map(shown);
  return {
    text: (key, label, hint) =>
      field(
        label,
        bound(h("input"), shown(keys[key]), (typed) => (keys[key] = typed)),
        hint,
      ),
    prose: (key, label, hint) =>
      field(
        label,
        bound(h("textarea", { rows: 2 }), shown(keys[key]), (typed) => (keys[key] = typed)),
        hint,
      ),
    lines: (key, label, hint) =>
      field(
        label,
        bound(
          h("textarea", { rows: 4 }),
          list(key).join("\n"),
          (typed) => (keys[key] = typed.split(/\s*\n\s*/).filter(Boolean)),
        ),
        hint,
      ),
    number: (key, label, hint) =>
      field(
        label,
        bound(h("input"), shown(keys[key]), (typed) => (keys[key] = exact(typed))),
        hint,
      ),
    numbers: (key, label, hint) =>
      field(
        label,
        bound(
          h("input"),
          list(key).join("; "),
          (typed) =>
            (keys[key] = typed
              .split(/\s*;\s*|,\s+/)
              .filter(Boolean)
              .map(exact)),
        ),
        hint,
      ),
    count: (key, label, hint) =>
      field(
        label,
        bound(
          h("input", { type: "number", min: 0, step: 1 }),
          shown(keys[key]),
          (typed) => (keys[key] = typed && Number(typed)),
        ),
        hint,
      ),
    tick(key, label) {
      const box = h("input", { type: "checkbox", checked: keys[key] === true });
      box.addEventListener("input", () => (keys[key] = box.checked));
      return choice(box, label);
    },
  };
}

/** A choice on which other controls depend. */
export function select(
  label: string,
  value: unknown,
  choices: (readonly [string, string])[],
  choose: (value: string) => void,
): HTMLElement {
  const control = h("select", {}, options(choices));
  control.value = shown(value);
  control.selectedIndex = Math.max(0, control.selectedIndex);
  control.addEventListener("input", () => {
    choose(control.value);
  });
  return field(label, control);
}
