// A verified fit: means with their spread, a heat map of correlations, and the ellipse of any pair.
import type { Attribute, Fit } from "tpdm";
import { type Child, fill, h, svg } from "../ui/dom";
import { figure, withUnit } from "../ui/format";
import { card, empty, field, hint, options, paragraph, scrolling } from "../ui/parts";
import { type Axis, ellipse } from "./ellipse";

/** Beyond this many attributes, the heat map's columns go by number. */
const MOST_NAMED_COLUMNS = 5;
/** The shades on each side of zero, as in the style sheet. */
const SHADES = 4;

/** Some variables, with their moments. */
export interface Distribution extends Pick<Fit, "mean" | "covariance"> {
  attributes: Attribute[];
}

export function deviation({ covariance }: Pick<Fit, "covariance">, at: number): number {
  return Math.sqrt(Math.max(0, covariance?.[at]?.[at] ?? 0));
}

/** None, where either value is the same for everyone. */
function correlation(fit: Distribution, first: number, second: number): number | undefined {
  const scale = deviation(fit, first) * deviation(fit, second);
  return scale > 0 ? Math.max(-1, Math.min(1, (fit.covariance?.[first]?.[second] ?? 0) / scale)) : undefined;
}

function spreadBar({ min, max, step }: Attribute, mean: number, spread: number): Child {
  const share = (value: number): string =>
    `${String(Math.max(0, Math.min(100, (100 * (value - Number(min))) / (Number(max) - Number(min) || 1))))}%`;
  const line = (kind: string, from: string, to: string): SVGElement =>
    svg("line", { class: kind, x1: from, x2: to, y1: 7, y2: 7 });
  return [
    svg(
      "svg",
      { class: "spread", "aria-hidden": "true" },
      line("track", "0%", "100%"),
      line("band", share(mean - spread), share(mean + spread)),
      svg("circle", { cx: share(mean), cy: 7, r: 4 }),
    ),
    h(
      "span",
      { class: "ends hint" },
      h("span", {}, figure(Number(min), Number(step) / 10)),
      h("span", { class: "unseen" }, " to "),
      h("span", {}, figure(Number(max), Number(step) / 10)),
    ),
  ];
}

/** One line of a list of averages: a mean, give or take any deviation, within its range. */
export function average(
  label: Child,
  attribute: Attribute,
  mean: number,
  spread: number | null,
): HTMLElement {
  const shown = (value: number): string => figure(value, Number(attribute.step) / 100);
  const text = paragraph(
    h("span", { class: "name" }, label),
    h("strong", {}, withUnit(shown(mean), attribute.unit)),
    spread !== null && h("span", { class: "hint" }, ` ±\u00a0${shown(spread)}`),
  );
  return h("li", {}, text, h("div", {}, spreadBar(attribute, mean, spread ?? 0)));
}

export const SPREAD =
  "Each mean, give or take one standard deviation, within the range that the round allowed.";

export function averages(result: Distribution): Child {
  const rows = result.attributes.map((attribute, at) =>
    average(attribute.name, attribute, result.mean[at] ?? 0, result.covariance && deviation(result, at)),
  );
  return [
    h("ul", { class: "averages" }, rows),
    hint(result.covariance ? SPREAD : "This round sells averages only."),
  ];
}

export function heatMap(result: Distribution): Child {
  const { attributes } = result;
  const named = attributes.length <= MOST_NAMED_COLUMNS;
  const cell = (value: number | undefined): HTMLElement => {
    if (value === undefined) return h("td", {}, "none");
    const shade = `${value < 0 ? "against" : "with"} shade-${String(Math.round(Math.abs(value) * SHADES))}`;
    return h("td", { class: shade }, value.toFixed(2).replace("-0.00", "0.00").replace("-", "−"));
  };
  const columns = attributes.map(({ name }, at) =>
    h(
      "th",
      { scope: "col" },
      h("span", { class: "number" }, `${String(at + 1)} `),
      h("span", { class: named ? "name" : "unseen" }, name),
    ),
  );
  const rows = attributes.map(({ name }, row) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, `${String(row + 1)}.\u00a0${name}`),
      attributes.map((_, column) => cell(correlation(result, row, column))),
    ),
  );
  const map = scrolling("Correlations", h("thead", {}, h("tr", {}, h("td"), columns)), h("tbody", {}, rows));
  map.classList.add("heat");
  map.classList.toggle("named", named);
  return [
    map,
    hint("Correlations. Near 1, two values rise together; near −1, one falls as the other rises."),
  ];
}

function pairCard(result: Distribution): HTMLElement {
  const { attributes } = result;
  const chooser = (): HTMLSelectElement =>
    h("select", {}, options(attributes.map(({ name }, at) => [String(at), name])));
  const [across, up, plot] = [chooser(), chooser(), h("div")];
  const axis = (at: number): Axis => {
    const { name = "", unit = "" } = attributes[at] ?? {};
    return {
      label: unit ? `${name} (${unit})` : name,
      mean: result.mean[at] ?? 0,
      deviation: deviation(result, at),
    };
  };
  const draw = (): void => {
    const [x, y] = [across.selectedIndex, up.selectedIndex];
    const together = correlation(result, x, y);
    fill(
      plot,
      together === undefined
        ? empty("Everyone gave the same value for one of these, so there is no ellipse.")
        : ellipse(axis(x), axis(y), together),
    );
  };
  up.selectedIndex = 1;
  for (const select of [across, up]) select.addEventListener("change", draw);
  draw();
  return card(
    "Any two values",
    h("div", { class: "pair" }, field("Across", across), field("Up", up)),
    plot,
    hint("The inner ellipse holds half of the fitted Gaussian, and the outer one 95%. The dot is the mean."),
  );
}

export function fitCards(result: Distribution): Child {
  return [
    card("Averages", averages(result)),
    result.covariance !== null &&
      result.mean.length > 1 && [card("How the values move together", heatMap(result)), pairCard(result)],
  ];
}
