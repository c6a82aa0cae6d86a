// Puts a refusal of the operating system into words.
import { getSystemErrorMap } from "node:util";

/** As in "no space left on device (ENOSPC)". */
export function causeOf(error: unknown): string {
  const { code, errno = 0, message } = error as NodeJS.ErrnoException;
  const words = getSystemErrorMap().get(errno)?.[1];
  return words === undefined ? message : `${words} (${code})`;
}
