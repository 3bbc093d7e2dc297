/** A check that did not hold, under its stable name. */
export class Failure extends Error {
  constructor(check, options) {
    super(`the check "${check}" failed`, options);
    this.check = check;
  }
}

export function check(name, holds) {
  if (!holds) throw new Failure(name);
}

/** Whatever cannot be read fails the check that needed it. */
export function under(name, read) {
  try {
    return read();
  } catch (cause) {
    throw cause instanceof Failure ? cause : new Failure(name, { cause });
  }
}
