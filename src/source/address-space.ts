// The limit that `ulimit -v` sets on a process's address space. Only Linux enforces one.
import { readFileSync } from "node:fs";

export const GIGABYTE = 2 ** 30;

/** Without it, V8 reserves 10 GB of addresses for each WebAssembly memory, to save checking its bounds. */
export const NO_RESERVE_FLAG = "--disable-wasm-trap-handler";

function figureIn(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(file, "latin1"))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}

/** In bytes; infinite if there is none. */
export function addressLimit(): number {
  return figureIn("/proc/self/limits", /^Max address space +(\d+)/m) ?? Infinity;
}

export function addressesLeft(): number {
  const limit = addressLimit();
  return limit === Infinity
    ? limit
    : limit - 1024 * (figureIn("/proc/self/status", /^VmSize:\s+(\d+)/m) ?? 0);
}

/** As in "the limit of 2 GB on address space (`ulimit -v`)". */
export function describeLimit(): string {
  return `the limit of ${Number((addressLimit() / GIGABYTE).toFixed(1))} GB on address space (\`ulimit -v\`)`;
}

/** The command sets the flag for itself, but cannot for a program that calls `verify`. */
export function limitRemedy(): string {
  const flagged = [...process.execArgv, process.env.NODE_OPTIONS].join().includes(NO_RESERVE_FLAG);
  return `raise the limit${flagged ? "" : `, or start Node with ${NO_RESERVE_FLAG}`}`;
}
