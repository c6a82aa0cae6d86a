import type { ExploreOptions } from "../explorer/options.js";
import type { ClientBounds, Criterion } from "../typed/object.js";

export { type ClientBounds, CRITERIA, type Criterion, CRITERION_WORDS } from "../typed/object.js";

export const DEFAULT_CLIENTS: ClientBounds = { threads: 2, operations: 4, values: 2, crashes: 1 };

/** These override what an `object` declares. */
export interface FileOptions extends ExploreOptions, Partial<ClientBounds> {
  criterion?: Criterion;
}
