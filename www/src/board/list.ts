// A list that folds away, and is paged and searchable.
import { type Child, fill, h } from "../ui/dom";
import { count } from "../ui/format";
import { paged } from "../ui/pager";
import { badge, disclosure, empty, field, hint, table } from "../ui/parts";

const PER_PAGE = 20;

interface List<T> {
  title: string;
  about: string;
  items: readonly T[];
  headings: string[];
  cells: (item: T) => Child[];
  /** The code that a search looks at. */
  code: (item: T) => string;
}

export function contents<T>({ title, about, items, headings, cells, code }: List<T>): Child {
  const [search, found] = [
    h("input", { type: "search", spellcheck: "false", autocomplete: "off" }),
    h("div"),
  ];
  const show = (): void => {
    const start = search.value.trim().toLowerCase().replace("…", "");
    const shown = items.filter((item) => code(item).startsWith(start));
    const none = items.length === 0 ? "This list is empty." : "No code begins that way.";
    fill(
      found,
      shown.length === 0
        ? empty(none)
        : paged(shown, (page) => table(title, headings, page.map(cells)), PER_PAGE),
    );
  };
  search.addEventListener("input", show);
  show();
  return [hint(about), items.length > PER_PAGE && field("Find by the start of a code", search), found];
}

export function fold(title: string, size: string | undefined, body: Child): HTMLElement {
  const element = disclosure([h("h2", {}, title), size && badge("neutral", size)], body);
  element.classList.add("card", "fold");
  return element;
}

export function list<T>(described: List<T>): HTMLElement {
  return fold(described.title, count(described.items.length), contents(described));
}
