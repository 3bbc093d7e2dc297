import { demand } from "./arguments.js";
import { TpdmError } from "./errors.js";
import type { WasmSource } from "./types.js";

interface NodeProcess {
  getBuiltinModule(name: "node:fs/promises"): { readFile(url: URL): Promise<BufferSource> };
}

/**
 * Where one of the package's files is, if Vite's development server has moved this code away from it.
 * Up to version 7 it bundles dependencies into a folder of its own, and leaves their other files behind.
 */
export function leftBehind(path: string): URL | undefined {
  const moved = /^(.*\/node_modules)\/\.vite\/deps[^/]*\//.exec(import.meta.url);
  return moved ? new URL(`${moved[1] ?? ""}/tpdm/js/${path}`) : undefined;
}

let builtIn: Promise<WebAssembly.Module> | undefined;

async function download(url: string | URL): Promise<BufferSource> {
  if (String(url).startsWith("file:")) {
    // Not an import, which bundlers would try to resolve.
    const { process } = globalThis as unknown as { process: NodeProcess };
    return process.getBuiltinModule("node:fs/promises").readFile(new URL(url));
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${String(response.status)}`);
  return response.arrayBuffer();
}

async function compileFrom(source: string | URL | BufferSource): Promise<WebAssembly.Module> {
  const isUrl = typeof source === "string" || source instanceof URL;
  try {
    const bytes = isUrl ? await download(source) : source;
    const start = await new Blob([bytes]).slice(0, 64).text();
    if (start.trimStart().startsWith("<"))
      throw new Error("it is an HTML page, not WebAssembly; check that the file is deployed there");
    return await WebAssembly.compile(bytes);
  } catch (cause) {
    const why = cause instanceof Error ? cause.message : String(cause);
    throw new TpdmError(
      "load_failed",
      `the WASM module could not be loaded from ${isUrl ? String(source) : "the given bytes"}: ${why}`,
      { cause },
    );
  }
}

/** Compiles the module. The package's own is fetched once, and again after a failure. */
export async function compile(source: WasmSource | undefined): Promise<WebAssembly.Module> {
  if (source === undefined) {
    builtIn ??= compileFrom(new URL("../wasm/tpdm_bg.wasm", import.meta.url)).catch((error: unknown) => {
      const elsewhere = leftBehind("wasm/tpdm_bg.wasm");
      if (!elsewhere) throw error;
      return compileFrom(elsewhere);
    });
    return builtIn.catch((error: unknown) => {
      builtIn = undefined;
      throw error;
    });
  }
  const fetchable =
    typeof source === "string" ||
    source instanceof URL ||
    source instanceof ArrayBuffer ||
    ArrayBuffer.isView(source);
  demand(
    fetchable || source instanceof WebAssembly.Module,
    "`wasm` must be a URL, bytes or a WebAssembly.Module",
  );
  return fetchable ? compileFrom(source as string | URL | BufferSource) : source;
}
