// "Linear proofs".
import { many } from "./bytes.js";
import { G2, GT, readScalar } from "./groups.js";

export function readLinear(input, secrets) {
  return { c: readScalar(input), z: many(secrets, () => readScalar(input)) };
}

/** An equation's bases go with consecutive secrets, from the one numbered `first`. */
export function linearHolds({ c, z }, transcript, equations) {
  for (const { group, image, bases, first = 0 } of equations) {
    const commitment = group.combine([image, ...bases], [-c, ...z.slice(first)]);
    transcript.append({
      image: group.encode(image),
      bases: group.encode(...bases),
      commitment: group.encode(commitment),
    });
  }
  return transcript.challenge("c") === c;
}

export function same(key, image, base) {
  return [
    { group: G2, image: key, bases: [G2.base] },
    { group: GT, image, bases: [base] },
  ];
}
