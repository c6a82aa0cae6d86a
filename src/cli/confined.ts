// Under a limit on address space, runs the command again in a Node that is started to need less of it.
import { once } from "node:events";
import { NO_RESERVE_FLAG, addressLimit } from "../source/address-space.js";

/** How Node dies when it cannot map memory for itself. */
const OUT_OF_ADDRESSES = ["SIGABRT", "SIGTRAP", "SIGSEGV", "SIGILL"];

export function mustStartAgain(): boolean {
  return (
    !process.execArgv.includes(NO_RESERVE_FLAG) &&
    addressLimit() < Infinity &&
    process.allowedNodeEnvironmentFlags.has(NO_RESERVE_FLAG)
  );
}

/** Gives the exit code, or none if even that Node did not fit. */
export async function startAgain(args: string[]): Promise<number | undefined> {
  const [{ spawn }, { constants }] = await Promise.all([import("node:child_process"), import("node:os")]);
  const child = spawn(
    process.execPath,
    [...process.execArgv, NO_RESERVE_FLAG, process.argv[1] ?? "", ...args],
    {
      // The channel carries nothing. It closes when this process ends, however that happens.
      stdio: ["inherit", "inherit", "inherit", "ipc"],
      // The C library would reserve 64 MB for each thread.
      env: { MALLOC_ARENA_MAX: "1", ...process.env },
    },
  );
  const [code, signal] = (await once(child, "exit")) as [number, NodeJS.Signals | null];
  if (signal === null) return code;
  return OUT_OF_ADDRESSES.includes(signal) ? undefined : 128 + constants.signals[signal];
}

/** In the second Node: it must not outlive the first. */
export function followParent(): void {
  if (!process.execArgv.includes(NO_RESERVE_FLAG)) return;
  process.once("disconnect", () => process.kill(process.pid, "SIGHUP"));
}
