/**
 * A key of a memo table: a fixed text, or a fixed text and the names and numbers that it is about. These are never
 * pasted into the text, where a user's name could spell another key.
 */
export type Key = string | readonly [string, ...(string | number | boolean | undefined)[]];

/** No name or path contains the separator. */
export const keyText = (key: Key): string => (typeof key === "string" ? key : key.join("\0"));
