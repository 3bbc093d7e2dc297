// A verified fit: means with their spread, a heat map of correlations, and the ellipse of any pair.
import type { Attribute, Moments } from "tpdm";
import { type Child, fill, h, svg } from "../ui/dom";
import { figure, withUnit } from "../ui/format";
import { card, empty, field, hint, options, paragraph, scrolling } from "../ui/parts";
import { type Axis, ellipse } from "./ellipse";
import { type Blur, blur, blurNote } from "./noise";

/** Beyond this many attributes, the heat map's columns go by number. */
const MOST_NAMED_COLUMNS = 5;
/** The shades on each side of zero, as in the style sheet. */
const SHADES = 4;

/** Some variables, with their moments. */
export interface Distribution extends Omit<Moments, "kind" | "names" | "size" | "withheld"> {
  mean: number[];
  attributes: Attribute[];
}

export function deviation({ covariance }: Pick<Moments, "covariance">, at: number): number {
  return Math.sqrt(Math.max(0, covariance?.[at]?.[at] ?? 0));
}

/** None, where either value is the same for everyone. */
function correlation(fit: Distribution, first: number, second: number): number | undefined {
  const scale = deviation(fit, first) * deviation(fit, second);
  return scale > 0 ? Math.max(-1, Math.min(1, (fit.covariance?.[first]?.[second] ?? 0) / scale)) : undefined;
}

function spreadBar({ min, max, step }: Attribute, mean: number, spread: number, noise?: Blur): Child {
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
      noise && line("blur", share(noise.interval[0]), share(noise.interval[1])),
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

/** One line of a list of averages: a mean, give or take any deviation, within a range. */
export function average(
  label: Child,
  attribute: Attribute,
  mean: number,
  spread: number | null,
  noise?: Blur,
): HTMLElement {
  const blurred = noise ? (noise.interval[1] - noise.interval[0]) / 4 : 0;
  const shown = (value: number): string => figure(value, Math.max(Number(attribute.step) / 100, blurred));
  const text = paragraph(
    h("span", { class: "name" }, label),
    h("strong", {}, withUnit(shown(mean), attribute.unit)),
    blurNote(noise, shown),
    spread !== null &&
      h("span", { class: "hint" }, noise ? ` · spread\u00a0${shown(spread)}` : ` ±\u00a0${shown(spread)}`),
  );
  return h("li", {}, text, h("div", {}, spreadBar(attribute, mean, spread ?? 0, noise)));
}

export function spreadHint(hasNoise: boolean): string {
  return `The band is each mean, give or take one standard deviation.${hasNoise ? " The dark line is how far the noise may have moved the mean." : ""}`;
}

export function averages(result: Distribution): Child {
  const row = (attribute: Attribute, at: number): HTMLElement => {
    const isKnown =
      typeof result.covariance?.[at]?.[at] === "number" && !result.covariance_mostly_noise?.[at]?.[at];
    const noise = blur(result.mean_interval?.[at], result.mean_mostly_noise?.[at]);
    return average(
      attribute.name,
      attribute,
      result.mean[at] ?? 0,
      isKnown ? deviation(result, at) : null,
      noise,
    );
  };
  return [
    h("ul", { class: "averages" }, result.attributes.map(row)),
    hint(result.covariance ? spreadHint(Boolean(result.mean_interval)) : "This round sells averages only."),
  ];
}

/** The style sheet folds each row of a map that is too narrow for so many columns. */
const COLUMNS_THAT_FIT = [2, 4, 6, 12];

export function heatMap(result: Distribution): Child {
  const { attributes } = result;
  const named = attributes.length <= MOST_NAMED_COLUMNS;
  const cell = (row: number, column: number): HTMLElement => {
    const [value, marks] = [correlation(result, row, column), result.covariance_mostly_noise];
    if (marks?.[row]?.[row] || marks?.[column]?.[column]) return h("td", {}, "noise");
    if (value === undefined) return h("td", {}, "none");
    const shown = value.toFixed(2).replace("-0.00", "0.00").replace("-", "−");
    const [low, high] = (row !== column && result.covariance_interval?.[row]?.[column]) || [0, 0];
    const margin = (high - low) / 2 / deviation(result, row) / deviation(result, column);
    const blurred = margin > 0 && h("small", {}, ` ±${margin.toFixed(2)}`);
    if (marks?.[row]?.[column]) return h("td", {}, `${shown}*`, blurred);
    const shade = `${value < 0 ? "against" : "with"} shade-${String(Math.round(Math.abs(value) * SHADES))}`;
    return h("td", { class: shade }, shown, blurred);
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
      attributes.map((_, column) => {
        const element = cell(row, column);
        element.dataset.column = String(column + 1);
        return element;
      }),
    ),
  );
  const map = scrolling("Correlations", h("thead", {}, h("tr", {}, h("td"), columns)), h("tbody", {}, rows));
  map.classList.add(
    "heat",
    `fits-${String(COLUMNS_THAT_FIT.find((most) => attributes.length <= most) ?? 0)}`,
  );
  map.classList.toggle("named", named);
  return [
    map,
    hint(
      "Correlations. Near 1, two values rise together; near −1, one falls as the other rises.",
      result.covariance_interval &&
        " ± is the noise in their covariance, and * marks one that is mostly noise.",
    ),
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
    hint(
      "The inner ellipse would hold half of the people, and the outer one 95%, if the values followed a bell curve. The dot is the mean.",
    ),
  );
}

export function fitCards(result: Distribution): Child {
  return [
    card("Averages", averages(result)),
    result.covariance !== null &&
      result.mean.length > 1 && [card("How the values move together", heatMap(result)), pairCard(result)],
  ];
}
