/** Why a call failed. Codes are stable; later versions may add more. */
export type ErrorCode =
  | "aborted"
  | "already_contributed"
  | "bad_contents"
  | "bad_signature"
  | "board_rewritten"
  | "budget_spent"
  | "busy"
  | "conflict"
  | "credential_void"
  | "internal"
  | "invalid_argument"
  | "invalid_invitation"
  | "invalid_terms"
  | "invalid_voucher"
  | "load_failed"
  | "malformed"
  | "name_taken"
  | "not_found"
  | "not_matched"
  | "not_ready"
  | "not_sealed"
  | "on_hold"
  | "out_of_range"
  | "rate_limited"
  | "resubmit"
  | "retention_ended"
  | "revoked"
  | "round_closed"
  | "round_full"
  | "storage_failed"
  | "ticket_used"
  | "timeout"
  | "too_few_contributors"
  | "too_large"
  | "unauthorized"
  | "unavailable"
  | "unsupported_version"
  | "verification_failed"
  | "voucher_required"
  | "voucher_used"
  | "withdrawn"
  | "wrong_password"
  | "wrong_value_count";

const TRANSIENT = new Set<ErrorCode>([
  "busy",
  "internal",
  "rate_limited",
  "resubmit",
  "timeout",
  "unavailable",
]);

/** Every error that this package throws. */
export class TpdmError extends Error {
  override readonly name = "TpdmError";

  constructor(
    /** For programs to branch on. The message is for people, and may change. */
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  /** Whether the very same call may succeed later. */
  get transient(): boolean {
    return TRANSIENT.has(this.code);
  }
}

/** What the WASM module, a worker or a server reported, as this package's error. */
export function toError(thrown: unknown): TpdmError {
  if (thrown instanceof TpdmError) return thrown;
  const { code, message, cause = thrown } = Object(thrown) as Record<string, unknown>;
  const text = typeof message === "string" ? message : String(thrown);
  return new TpdmError(typeof code === "string" ? (code as ErrorCode) : "internal", text, { cause });
}

export function hasCode(thrown: unknown, code: ErrorCode): boolean {
  return thrown instanceof TpdmError && thrown.code === code;
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new TpdmError("aborted", "the call was cancelled", { cause: signal.reason });
}

/** The promise's outcome, or `aborted` as soon as the signal is. */
export async function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  let wake = (): void => undefined;
  const aborted = new Promise<void>((resolve) => (wake = resolve));
  if (signal?.aborted) wake();
  signal?.addEventListener("abort", wake);
  try {
    await Promise.race([promise, aborted]);
    checkSignal(signal);
    return await promise;
  } finally {
    signal?.removeEventListener("abort", wake);
  }
}
