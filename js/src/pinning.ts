// The market file: whom to call, and whose keys to trust.
import { demand, hex } from "./arguments.js";
import { type Bytes, fromHex } from "./bytes.js";
import { TpdmError, checkSignal, toError } from "./errors.js";
import type { MarketFile } from "./types.js";

const SAFE_URL = /^(https:\/\/[^/]|http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?(\/|$))/;

/** The center's key followed by the provider's. */
export function pinnedKeys(file: MarketFile): Bytes {
  const { version, center, provider } = Object(file) as Partial<MarketFile>;
  demand(center !== undefined && provider !== undefined, "a market file has a `center` and a `provider`");
  if (version !== 1) throw new TpdmError("unsupported_version", "the market file is not of version 1");
  for (const { url } of [center, provider]) {
    demand(SAFE_URL.test(url), "a holder's `url` must begin with https://, or with http:// on loopback");
  }
  demand(center.key !== provider.key, "the center and the provider must have different keys");
  return fromHex(hex("center.key", center.key, 32) + hex("provider.key", provider.key, 32));
}

/** `URL.canParse`, which Safari has only from 17. */
function isUrl(url: string | URL): boolean {
  try {
    return Boolean(new URL(url, (globalThis as { location?: Location }).location?.href));
  } catch {
    return false;
  }
}

export async function fetchMarketFile(
  url: string | URL,
  signal: AbortSignal | undefined,
): Promise<MarketFile> {
  try {
    const response = await fetch(url, { signal: signal ?? null });
    if (!response.ok) throw new Error(`the server answered ${String(response.status)}`);
    return (await response.json()) as MarketFile;
  } catch (cause) {
    checkSignal(signal);
    // Something that is not JSON, or not a URL, will not get better.
    const lasting = cause instanceof SyntaxError || !isUrl(url);
    throw new TpdmError(
      lasting ? "invalid_argument" : "unavailable",
      `no market file could be read from ${String(url)}: ${toError(cause).message}`,
      { cause },
    );
  }
}
