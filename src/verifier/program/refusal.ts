// The way out of a proof that cannot go on.
import type { Span } from "../../diagnostics/diagnostic.js";

/** Ends a proof that cannot go on. It becomes an error, or `unknown` if its code starts with `limit.`. */
export class Refusal extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly span: Span | undefined,
    readonly about: { rule?: string } = {},
  ) {
    super(message);
  }
}
