/**
 * The kinds of token. The grammar reads each token as one character, whose code is its place in
 * this list, so that a class of tokens is a range and costs one comparison.
 */

const list = (text: string): string[] => text.trim().split(/\s+/);

export const RESERVED = list(`
  assert crash else ensures exists false fence fence_sync flush fn forall fork given global if invariant
  let not par requires true var while`);

/** Keywords only where the grammar expects them, and names anywhere else. */
const CONTEXTUAL = list(`
  abstract advance after agree algebra and at atomic atomically body borrow break builtin by check choose commit
  composed const decreases derived durable each enter enum exclusive extend extends flushed fold for fresh ghost holds
  import in isolated knowledge lemma local logic main manual match mentioned missing modality model object objective
  obtain on open opens oracle otherwise outermost peek pred private protocol pure readonly recover resource
  return returns rule share shared spec stable struct suppose trigger type unfold view when where with`);

/** Those that only ever stand between two operands. `OP=` is `+=` or one of its kin. */
const INFIX = list(`:= OP= ** <==> ==> || && @ == != <= |-> ^ & << + ++ * / %`);

/**
 * `>(=)` is a `>` right before `=`: half of `>=`, or the end of a type as in `ref<int>= 0`. Likewise
 * `>(>)` is half of `>>`, or the end of a type as in `ref<ref<int>>`.
 */
const PUNCTUATION = list(`- ~ < > >(=) >(>) ≥ ∈ |->[ ( ) [ ] { } , ; : :: . .. = => -> ! | |-`);

export const KINDS = [
  ...RESERVED,
  "NAME",
  ...CONTEXTUAL,
  ...INFIX,
  ...PUNCTUATION,
  "NUMBER",
  "STRING",
  "INVALID",
];
const FIRST_CODE = 0x100;
const CODES = new Map(KINDS.map((kind, i) => [kind, String.fromCharCode(FIRST_CODE + i)]));
const KEYWORDS = new Set([...RESERVED, ...CONTEXTUAL]);

/** The classes that the grammar names, each by its first and last kind. */
export const CLASSES: Record<string, [string, string]> = {
  word: ["assert", "with"],
  name: ["NAME", "with"],
  infix: [":=", "%"],
};

/** The symbols of the papers, as they are pasted. */
// prettier-ignore
export const ALIASES = new Map([
  ["∗", "**"], ["↦", "|->"], ["↪", "|->"], ["↦[", "|->["], ["↪[", "|->["], ["∃", "exists"], ["∀", "forall"],
  ["⟨", "<"], ["⟩", ">"], ["〈", "<"], ["〉", ">"], ["⊢", "|-"], ["∧", "&&"], ["∨", "||"], ["¬", "not"],
  ["⇒", "==>"], ["⟹", "==>"], ["⇔", "<==>"], ["≤", "<="], ["≠", "!="], ["−", "-"],
]);

export function codeOf(kind: string): string {
  const code = CODES.get(kind);
  if (code === undefined) throw new Error(`no token of kind ${kind}`);
  return code;
}

export function kindOf(code: string): string | undefined {
  return KINDS[code.charCodeAt(0) - FIRST_CODE];
}

export function kindOfWord(word: string): string {
  return KEYWORDS.has(word) ? word : "NAME";
}

export function isName(kind: string | undefined): boolean {
  return kind === "NAME" || (kind !== undefined && KEYWORDS.has(kind) && !RESERVED.includes(kind));
}
