// "Value proofs": linear forms. A form is a function of the values and ξ, homogeneous of degree 1,
// so the product of two is a polynomial.
import { total } from "./groups.js";

/** The constant 1. It is told from other forms by identity, as the page tells it by how it was made. */
export const ONE = (_, xi) => xi;

/** Helpers are numbered on from the values. */
export const valueAt = (at) => (values) => values[at];

export function weighted(forms, weights) {
  return (values, xi) => total(forms.map((form, at) => weights[at] * form(values, xi)));
}

export const sum = (forms) => (values, xi) => total(forms.map((form) => form(values, xi)));
export const minus = (first, ...rest) => weighted([first, sum(rest)], [1n, -1n]);
export const product = (first, second) => (values, xi) => first(values, xi) * second(values, xi);

/** A form as a polynomial. */
export const linear = (form) => product(ONE, form);
