// The WASM module, for work that needs no market.
import { TpdmError } from "tpdm";
import wasmUrl from "tpdm/tpdm.wasm?url";

let loaded: WebAssembly.Module | undefined;

export async function loadModule(): Promise<WebAssembly.Module> {
  try {
    return (loaded ??= await WebAssembly.compile(await (await fetch(wasmUrl)).arrayBuffer()));
  } catch (cause) {
    throw new TpdmError("load_failed", `no WASM module could be read from ${wasmUrl}`, { cause });
  }
}
