// The few routes that the package has no call for. Nothing that they return is verified.
import { type ErrorCode, type Market, type RoundStatus, type Service, TpdmError } from "tpdm";

const TIMEOUT = 120_000;

export async function call(
  market: Pick<Market, "file">,
  holder: "center" | "provider",
  path: string,
  { body, token }: { body?: object | undefined; token?: string } = {},
): Promise<unknown> {
  const unavailable = (cause: unknown): never => {
    throw new TpdmError("unavailable", `the ${holder} does not answer, or does not allow this site`, {
      cause,
    });
  };
  const response = await fetch(market.file[holder].url.replace(/\/+$/, "") + path, {
    method: body ? "POST" : "GET",
    body: body ? JSON.stringify(body) : null,
    headers: token ? { authorization: `Bearer ${token}` } : {},
    credentials: "omit",
    signal: AbortSignal.timeout(TIMEOUT),
  }).catch(unavailable);
  const reply: unknown = await response
    .text()
    .then((text) => JSON.parse(text || "null") as unknown)
    .catch(unavailable);
  if (response.ok) return reply;
  const { code, message } = reply as { code: ErrorCode; message: string };
  throw new TpdmError(code, message);
}

/** Only the demo lets anyone sign up. */
export async function isDemo(market: Market): Promise<boolean> {
  return ((await call(market, "center", "/v1/info")) as { openSignUp: boolean }).openSignUp;
}

export async function resubmissions(market: Market, round: string): Promise<string[]> {
  return (await call(market, "provider", `/v1/rounds/${round}/resubmissions`)) as string[];
}

export async function closeDemoRound(market: Market, round: string): Promise<void> {
  await call(market, "center", `/demo/rounds/${round}/close`, { body: {} });
}

export async function rigDemoRound(market: Market, service: Service, cheat: string): Promise<RoundStatus> {
  return (await call(market, "center", "/demo/cheats", { body: { service, cheat } })) as RoundStatus;
}
