// Numbers, dates and messages, as people read them.

const COUNT = new Intl.NumberFormat("en");

const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function count(value: number): string {
  return COUNT.format(value);
}

/** Such as "1 query" and "1,200 queries". */
export function counted(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}

/** A measurement, rounded for the eye to the digits of `resolution`. Downloads keep every digit. */
export function figure(value: number, resolution: number): string {
  const maximumFractionDigits = Math.max(0, Math.min(20, -Math.floor(Math.log10(resolution) + 1e-9)));
  return value.toLocaleString("en", { maximumFractionDigits }).replace(/^-0$/, "0").replace("-", "−");
}

/** A figure whose scale is not known beforehand. Whole digits are all kept. */
export function significant(value: number, digits = 4): string {
  return figure(value, value === 0 ? 1 : Math.min(1, Math.abs(value) / 10 ** (digits - 1)));
}

/** Such as "A, B and C". */
export function listed(items: readonly string[]): string {
  return new Intl.ListFormat("en-GB").format(items);
}

/** Rounded down, so that a chance is never overstated. */
export function percent(share: number): string {
  return `${String(Math.floor(share * 1000) / 10)}%`;
}

export function withUnit(value: string, unit: string): string {
  return unit ? `${value}\u00a0${unit}` : value;
}

export function moment(seconds: number): string {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? "a date too far off to show" : MOMENT.format(date);
}

export function day(seconds: number): string {
  return new Date(seconds * 1000).toLocaleDateString("en-GB", { day: "numeric", month: "short" });
}

/** The package's and the servers' messages are clauses. */
export function sentence(clause: string): string {
  return clause.charAt(0).toUpperCase() + clause.slice(1) + (/[.!?]$/.test(clause) ? "" : ".");
}
