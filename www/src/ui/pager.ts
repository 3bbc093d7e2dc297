import { type Child, fill, h } from "./dom";
import { count } from "./format";
import { actions, button } from "./parts";

/** Shows a long list one page at a time. Only that page is ever built. */
export function paged<T>(items: readonly T[], render: (page: T[]) => Child, size = 20): HTMLElement {
  const [body, place] = [h("div", { class: "stack" }), h("span", { class: "hint", role: "status" })];
  const last = Math.max(0, Math.ceil(items.length / size) - 1);
  let current = 0;

  const moves: Record<string, () => number> = {
    First: () => 0,
    Previous: () => current - 1,
    Next: () => current + 1,
    Last: () => last,
  };
  const steps = Object.entries(moves)
    .filter(([label]) => last > 1 || label === "Previous" || label === "Next")
    .map(([label, target]) => ({
      target,
      control: button(
        label,
        () => {
          if (leadsOn(target())) show(target());
        },
        "small",
      ),
    }));

  function leadsOn(page: number): boolean {
    return page !== current && page >= 0 && page <= last;
  }

  function show(page: number): void {
    current = page;
    const [start, end] = [page * size, Math.min(items.length, (page + 1) * size)];
    fill(body, render(items.slice(start, end)));
    fill(place, `${count(start + 1)} to ${count(end)} of ${count(items.length)}`);
    // Not `disabled`, which would take the focus away at the last page.
    for (const { control, target } of steps) control.ariaDisabled = String(!leadsOn(target()));
  }

  show(0);
  return h(
    "div",
    { class: "stack" },
    body,
    last > 0 &&
      actions(
        steps.map(({ control }) => control),
        place,
      ),
  );
}
