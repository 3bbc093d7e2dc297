// The small pieces that every page is made of.
import { type Child, fill, h, moveFocus, newId } from "./dom";

export type Tone = "good" | "bad" | "warning" | "neutral";

export function button(label: string, action: () => unknown, kind = ""): HTMLButtonElement {
  const element = h("button", { type: "button", class: `button ${kind}` }, label);
  element.addEventListener("click", () => void action());
  return element;
}

export function submitButton(label: string): HTMLButtonElement {
  return h("button", { class: "button primary" }, label);
}

export function linkButton(label: string, href: string, kind = ""): HTMLElement {
  return h("a", { class: `button ${kind}`, href }, label);
}

export function actions(...children: Child[]): HTMLElement {
  return h("div", { class: "actions" }, children);
}

/** A form that never leaves the page. */
export function form(submit: () => unknown, ...children: Child[]): HTMLFormElement {
  const element = h("form", { class: "stack" }, children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    void submit();
  });
  return element;
}

export function field(label: string, control: HTMLElement, hint?: string | HTMLElement): HTMLElement {
  control.id = newId();
  const help = hint && h("p", { class: "hint", id: newId() }, hint);
  if (help) control.setAttribute("aria-describedby", help.id);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, help);
}

export function options(choices: readonly (readonly [value: string, label: string])[]): HTMLOptionElement[] {
  return choices.map(([value, label]) => h("option", { value }, label));
}

/** A radio button or a tick box, with a label that is easy to hit. */
export function choice(input: HTMLInputElement, label: string): HTMLElement {
  return h("label", { class: "choice" }, input, h("span", { dir: "auto" }, label));
}

export function choices(legend: Child, all: Child, ...after: Child[]): HTMLElement {
  return h(
    "fieldset",
    { class: "question" },
    h("legend", { dir: "auto" }, legend),
    h("div", { class: "choices" }, all),
    after,
  );
}

export function section(title: Child, ...children: Child[]): HTMLElement {
  const id = newId();
  return h("section", { class: "stack", "aria-labelledby": id }, h("h2", { id }, title), children);
}

export function card(title: Child, ...children: Child[]): HTMLElement {
  const element = section(title, children);
  element.classList.add("card");
  return element;
}

export function paragraph(...children: Child[]): HTMLElement {
  return h("p", {}, children);
}

export function hint(...children: Child[]): HTMLElement {
  return h("p", { class: "hint" }, children);
}

export function bullets(points: readonly string[]): HTMLElement {
  return h(
    "ul",
    { class: "bullets" },
    points.map((point) => h("li", {}, point)),
  );
}

export function notice(tone: Tone, title: string, ...children: Child[]): HTMLElement {
  const attributes = { class: `notice ${tone}`, role: tone === "bad" && "alert" };
  return h("div", attributes, h("p", { class: "notice-title" }, title), children);
}

export function badge(tone: Tone, label: string): HTMLElement {
  return h("span", { class: `badge ${tone}` }, label);
}

export function empty(text: string): HTMLElement {
  return h("p", { class: "empty" }, text);
}

/** Someone else's words, with their line breaks and their own direction of writing. */
export function quotation(author: string, text: string): HTMLElement {
  return h("div", { class: "quotation" }, hint(author), h("blockquote", { dir: "auto" }, text));
}

export function facts(pairs: readonly (readonly [term: string, value: Child])[]): HTMLElement {
  return h(
    "dl",
    { class: "facts" },
    pairs.map(([term, value]) => h("div", {}, h("dt", {}, term), h("dd", {}, value))),
  );
}

export function disclosure(summary: Child, ...children: Child[]): HTMLDetailsElement {
  return h("details", {}, h("summary", {}, summary), h("div", { class: "stack" }, children));
}

export function codes(values: Record<string, string>): HTMLElement {
  return facts(Object.entries(values).map(([term, value]) => [term, h("code", {}, value)]));
}

/** Hexadecimal, on request. */
export function technical(values: Record<string, string>): HTMLElement {
  return disclosure("Technical details", codes(values));
}

/** The start of a long code, which opens to all of it. */
export function shortCode(value: string): HTMLElement {
  return disclosure(h("code", {}, `${value.slice(0, 10)}…`), h("code", {}, value));
}

/** A table that scrolls by itself where the screen is too narrow for it. */
export function scrolling(label: string, ...rows: Child[]): HTMLElement {
  return h(
    "div",
    { class: "scrolling", role: "group", "aria-label": label, tabindex: 0 },
    h("table", { "aria-label": label }, rows),
  );
}

export function table(label: string, headings: readonly string[], rows: readonly Child[][]): HTMLElement {
  return scrolling(
    label,
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        headings.map((heading) => h("th", { scope: "col" }, heading)),
      ),
    ),
    h(
      "tbody",
      {},
      rows.map((cells) =>
        h(
          "tr",
          {},
          cells.map((cell, at) => h("td", { "data-heading": headings[at] }, cell)),
        ),
      ),
    ),
  );
}

/** A button that asks once more before it acts. */
export function confirming(label: string, question: Child, action: () => unknown, kind = ""): HTMLElement {
  const element = h("div", { class: "confirming" });
  const rest = (): void => {
    fill(element, button(label, ask, kind));
  };
  function ask(): void {
    const act = (): void => {
      rest();
      void action();
    };
    const asked = notice(
      "warning",
      `${label}?`,
      question,
      actions(button(`Yes, ${label.toLowerCase()}`, act), button("No", rest, "quiet")),
    );
    fill(element, asked);
    moveFocus(asked);
  }
  rest();
  return element;
}
