// What a sample can miss.
import { count, percent } from "../ui/format";

/** The share of rows for which the chance of a catch is quoted. */
const SMALL_SHARE = 0.01;

/** For a sample of `drawn` rows among `others`. */
export function rowOdds(drawn: number, others: number, smallestCheat: string, isRecord: boolean): string {
  if (drawn >= others) return "";
  if (isRecord) return "Whoever made this record chose its sample, so it says nothing of the other rows. ";
  const chance = Math.min(0.999, 1 - (1 - SMALL_SHARE) ** drawn);
  return `The sample catches a cheat on 1% of the rows with a chance of ${percent(chance)} or more, but ${smallestCheat} with only ${percent(drawn / others)}. `;
}

/** For a sample of whole blocks, each of which both holders have checked for themselves. */
export function blockOdds({ audited, total }: { audited: number; total: number }, isRecord: boolean): string {
  if (audited >= total) return "";
  const sample = isRecord
    ? "whoever made this record chose its blocks, so it says nothing of the others"
    : `the sample catches a cheat on one block with a chance of ${count(audited)} in ${count(total)}`;
  return `The whole answer is right if the provider or the center is honest. If they cheat together, ${sample}. Outside the checked blocks, even a reported match could then be false. `;
}
