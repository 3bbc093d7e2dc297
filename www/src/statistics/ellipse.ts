// The fitted Gaussian of two attributes, drawn as confidence ellipses.
import { svg } from "../ui/dom";
import { figure } from "../ui/format";

export interface Axis {
  label: string;
  mean: number;
  deviation: number;
}

const [WIDTH, HEIGHT] = [420, 330];
const PLOT = { left: 82, right: 404, top: 10, bottom: 282 };
/** Standard deviations from the mean to the plot's edge. */
const REACH = 3;
const MOST_TICKS = 6;
const OUTLINE_POINTS = 96;

/** Round numbers within the plot, each with its distance from the mean in standard deviations. */
function ticks({ mean, deviation }: Axis): [label: string, deviations: number][] {
  const rough = (2 * REACH * deviation) / MOST_TICKS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [
    Math.ceil((mean - REACH * deviation) / step),
    Math.floor((mean + REACH * deviation) / step),
  ];
  const values = Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
  return values.map((value) => [figure(value, step), (value - mean) / deviation]);
}

/** Where a number of standard deviations from the mean falls between two edges. */
function place(deviations: number, low: number, high: number): number {
  return low + ((deviations + REACH) / (2 * REACH)) * (high - low);
}

const across = (deviations: number): number => place(deviations, PLOT.left, PLOT.right);
const up = (deviations: number): number => place(deviations, PLOT.bottom, PLOT.top);

/** The outline that holds a share of a Gaussian: a circle, sheared by the correlation's Cholesky factor. */
function outline(share: number, correlation: number): string {
  const [radius, rest] = [Math.sqrt(-2 * Math.log(1 - share)), Math.sqrt(1 - correlation ** 2)];
  const point = (_: unknown, at: number): string => {
    const angle = (2 * Math.PI * at) / OUTLINE_POINTS;
    const [x, y] = [radius * Math.cos(angle), radius * Math.sin(angle)];
    return `${across(x).toFixed(1)},${up(correlation * x + rest * y).toFixed(1)}`;
  };
  return Array.from({ length: OUTLINE_POINTS }, point).join(" ");
}

/** Both deviations must be above zero. */
export function ellipse(x: Axis, y: Axis, correlation: number): SVGElement {
  const columns = ticks(x).map(([text, deviations]) => {
    const at = across(deviations);
    return [
      svg("line", { x1: at, x2: at, y1: PLOT.top, y2: PLOT.bottom }),
      svg("text", { x: at, y: PLOT.bottom + 18 }, text),
    ];
  });
  const rows = ticks(y).map(([text, deviations]) => {
    const at = up(deviations);
    return [
      svg("line", { x1: PLOT.left, x2: PLOT.right, y1: at, y2: at }),
      svg("text", { class: "end", x: PLOT.left - 6, y: at + 4 }, text),
    ];
  });
  const label = `Confidence ellipses of ${x.label} and ${y.label}, whose correlation is ${correlation.toFixed(2)}`;
  return svg(
    "svg",
    { class: "ellipse", viewBox: [0, 0, WIDTH, HEIGHT].join(" "), role: "img", "aria-label": label },
    columns,
    rows,
    [0.95, 0.5].map((share) => svg("polygon", { points: outline(share, correlation) })),
    svg("circle", { cx: across(0), cy: up(0), r: 3.5 }),
    svg("text", { class: "title", x: across(0), y: HEIGHT - 6 }, x.label),
    svg("text", { class: "title", x: -up(0), y: 13, transform: "rotate(-90)" }, y.label),
  );
}
