// Decides when two paths name one file. The loader, the cache, the watcher and the language server all ask here.
import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** As many as Linux follows. */
const MOST_LINKS = 40;

/**
 * The same for every path and symbolic link that leads to a file. One that does not exist, such as an editor's
 * unsaved one, has the identity that it would get.
 */
export function identityOf(path: string): string {
  let links = 0;
  const follow = (absolute: string): string => {
    const real = attempt(() => realpathSync.native(absolute));
    if (real !== undefined || dirname(absolute) === absolute) return real ?? absolute;
    const folder = follow(dirname(absolute));
    const target = links < MOST_LINKS ? attempt(() => readlinkSync(absolute)) : undefined;
    if (target === undefined) return join(folder, basename(absolute));
    links++;
    return follow(resolve(folder, target));
  };
  return follow(resolve(path));
}

/**
 * A path that the user gave, in a form that means the same to us as to the shell. They differ on `link/..`, which
 * for the system is the folder above the link's target.
 */
export function asTheShellMeans(path: string): string {
  const [, head, tail = ""] = /^(.*[\\/]\.\.)(?:[\\/](.*))?$/s.exec(path) ?? [];
  if (head === undefined) return path;
  const real = attempt(() => realpathSync.native(head));
  return real === undefined || real === identityOf(head) ? path : join(real, tail);
}

function attempt(ask: () => string): string | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}
