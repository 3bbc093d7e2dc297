// "Rounds": the terms, and the slots that follow from them. Limits that no proof relies on are not checked,
// but for a survey's own.
import { readAttribute } from "./attributes.js";
import { many } from "./bytes.js";
import { G1, G2 } from "./groups.js";
import { readSurvey } from "./survey-terms.js";
import { compileSurvey } from "./survey.js";
import { sumOfSquares } from "./value-proof.js";

export const Service = { matching: 1, fitting: 2, means: 3, survey: 4 };
export const Disclosure = { matches: 1, distances: 2, blind: 3 };
const VOUCHERS = 128;

/** The pairs `j ≤ k`, in the order of their slots. */
export function products(count) {
  return many(count, (j) => many(count - j, (offset) => [j, j + offset])).flat();
}

function slotsOf(service, count) {
  const linear = many(count, (j) => (values, xi) => xi * values[j]);
  if (service === Service.matching) return [...linear, sumOfSquares];
  if (service === Service.means) return linear;
  if (service !== Service.fitting) throw new Error("the service is unknown");
  return [
    ...linear,
    ...products(count).map(
      ([j, k]) =>
        (values) =>
          values[j] * values[k],
    ),
  ];
}

function compileAttributes(service, attributes) {
  const ranges = attributes.map(({ range }) => range);
  return { ranges, slots: slotsOf(service, attributes.length), helpers: 0, constraints: [] };
}

export function readTerms(input) {
  const start = input.at;
  many(2, () => input.text()); // Title and description.
  const [service, sale] = many(2, input.u8);
  const [disclosure, price] = sale < VOUCHERS ? [sale, null] : [sale - VOUCHERS, input.text()];
  if (!Object.values(Disclosure).includes(disclosure)) throw new Error("the disclosure is unknown");
  if (service !== Service.matching && disclosure !== Disclosure.matches)
    throw new Error("only matching has a choice of disclosure");
  const attributes = many(input.u32(), () => readAttribute(input));
  const survey = service === Service.survey ? readSurvey(input) : null;
  if (survey && attributes.length > 0) throw new Error("a survey has attributes");
  input.take(8 + 8); // Times.
  const [least, most] = many(2, input.u32);
  input.take(1 + 4 + 4 + 4 + 32); // Tracing depth, reward, budgets and nonce.
  const board = { size: Number(input.u64()), root: input.hash() };
  const [P0, P1, P2] = [G1, G2, G2].map((group) => group.readKey(input));
  return {
    bytes: input.since(start),
    version: survey || disclosure === Disclosure.blind || price !== null ? 2 : 1,
    service,
    disclosure,
    price,
    attributes,
    ...(survey ? compileSurvey(survey, most) : compileAttributes(service, attributes)),
    least,
    most,
    board,
    P0,
    P1,
    P2,
  };
}
