import * as check from "./arguments.js";
import { fromHex } from "./bytes.js";
import { Engine } from "./engine.js";
import { unlessAborted } from "./errors.js";
import type { Fit, LoadOptions, Regression } from "./types.js";

/** Fits `"Y ~ A + B"` by least squares to a verified fit, or to a survey's moments. It asks no server. */
export async function regress(
  result: Pick<Fit, "totals">,
  formula: string,
  options: LoadOptions & { signal?: AbortSignal } = {},
): Promise<Regression> {
  const { totals } = Object(result) as Partial<Fit>;
  check.demand(totals !== undefined, "`result` must be a verified result of `fit` or `verifyRecord`");
  const given = [fromHex(check.hex("result.totals", totals)), check.text("formula", formula)] as const;
  const engine = await Engine.load(check.options(options));
  try {
    return await unlessAborted(engine.call("regress", [...given]), options.signal);
  } finally {
    engine.stop();
  }
}
