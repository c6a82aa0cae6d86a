// The syntax of a generated claim: a contract, and the steps that it is about. One type of node serves
// terms, assertions and steps, so that rewriting and shrinking need no case for each form.

export const CONTENTS = ["int", "bool", "Pair", "Option<int>"] as const;
export type Content = (typeof CONTENTS)[number];
export type Sort =
  Content | `ref<${Content}>` | "array<ref<int>>" | "frac" | "assertion" | "step" | "definition" | "claim";

/** print.ts shows the arguments of each. */
export type Op =
  | ("variable" | "literal" | "_" | "+" | "-" | "*" | "/" | "%" | "==" | "!=" | "<" | "<=" | "&&" | "||")
  | ("not" | "if" | "Pair" | "left" | "right" | "Some" | "None" | "index" | "len" | "forall" | "some")
  | ("fact" | "**" | "==>" | "|->" | "changed" | "survives" | "exists" | "match" | "modality" | "ifRec")
  | ("define" | "call" | "again")
  | ("block" | "write" | "flush" | "fence" | "fence_sync" | "check" | "fork" | "par" | "for" | "claim");

export interface Node {
  op: Op;
  sort: Sort;
  args: Node[];
  /** The name of a variable or modality, the text of a literal, or the word before `|->` or a definition. */
  word: string;
  /** Variables that are in scope in the last argument; for a loop or a claim, in more. */
  binds: Node[];
}

export function node(op: Op, sort: Sort, args: Node[] = [], word = "", binds: Node[] = []): Node {
  return { op, sort, args, word, binds };
}

export function arg({ op, args }: Node, index: number): Node {
  const found = args.at(index);
  if (!found) throw new Error(`\`${op}\` has no argument ${index}`);
  return found;
}

export const variable = (name: string, sort: Sort): Node => node("variable", sort, [], name);
export const int = (value: number): Node => node("literal", "int", [], `${value}`);
export const bool = (value: boolean): Node => node("literal", "bool", [], `${value}`);
export const frac = (text: string): Node => node("literal", "frac", [], text);
export const fact = (term: Node): Node => node("fact", "assertion", [term]);
export const relate = (op: Op, ...args: Node[]): Node => node(op, "bool", args);
export const element = (array: Node, index: Node): Node => node("index", "ref<int>", [array, index]);
export const contentOf = (cell: Node): Content => cell.sort.slice("ref<".length, -1) as Content;
export const isCell = ({ sort }: Node): boolean => sort.startsWith("ref<");
export const TRUE = fact(bool(true));

export function star(...parts: Node[]): Node {
  const args = parts.flatMap((part) => (part.op === "**" ? part.args : [part]));
  return args.length > 1 ? node("**", "assertion", args) : (args[0] ?? TRUE);
}

/** The positions of a claim's arguments. */
export const REQUIRES = 0;
export const ENSURES = 1;
export const CRASH = 2;
export const BODY = 3;

export function boundIn({ op, args, binds }: Node, index: number): Node[] {
  return op === "claim" || index >= args.length - (op === "for" ? 2 : 1) ? binds : [];
}

/** A place in a tree. `scope` has the innermost variable last. */
export interface Site {
  node: Node;
  path: number[];
  scope: Node[];
  inDefinition: boolean;
}

export function sitesOf(root: Node, scope: Node[] = []): Site[] {
  const sites: Site[] = [{ node: root, path: [], scope, inDefinition: false }];
  for (const site of sites) {
    const starts = site.node.op === "define";
    for (const [i, part] of site.node.args.entries()) {
      const inner = starts ? site.node.binds : site.scope.concat(boundIn(site.node, i));
      sites.push({
        node: part,
        path: [...site.path, i],
        scope: inner,
        inDefinition: starts || site.inDefinition,
      });
    }
  }
  return sites;
}

export function replaceAt(root: Node, [index, ...rest]: readonly number[], by: Node): Node {
  if (index === undefined) return by;
  return { ...root, args: root.args.with(index, replaceAt(arg(root, index), rest, by)) };
}

export function alike(a: Node, b: Node): boolean {
  const agree = (these: Node[], those: Node[]): boolean =>
    these.length === those.length && these.every((part, i) => alike(part, those[i] as Node));
  const sameHead = a.op === b.op && a.word === b.word && a.sort === b.sort;
  return a === b || (sameHead && agree(a.args, b.args) && agree(a.binds, b.binds));
}

export function replaceAll(root: Node, old: Node, by: Node): Node {
  return alike(root, old) ? by : { ...root, args: root.args.map((part) => replaceAll(part, old, by)) };
}

export function freeVariables(root: Node): Node[] {
  if (root.op === "variable") return [root];
  const free = root.args.flatMap((part, i) =>
    freeVariables(part).filter(({ word }) => !boundIn(root, i).some((bound) => bound.word === word)),
  );
  return [...new Map(free.map((found) => [found.word, found])).values()];
}

export function fitsScope(root: Node, scope: readonly Node[]): boolean {
  if (root.op === "variable") return scope.some(({ word }) => word === root.word);
  const inner = root.binds.length > 0 ? (root.op === "define" ? [] : scope).concat(root.binds) : scope;
  return root.args.every((part, i) => fitsScope(part, boundIn(root, i).length > 0 ? inner : scope));
}

export function contains(root: Node, test: (part: Node) => boolean): boolean {
  return test(root) || root.args.some((part) => contains(part, test));
}

export function sizeOf({ args, binds }: Node): number {
  return args.reduce((sum, part) => sum + sizeOf(part), 1 + binds.length);
}

/** A call of a new definition, whose parameters are the free variables of `body`, and then `counter`. */
export function named(word: string, body: Node, sort: Sort = body.sort, counter?: Node): Node {
  const free = freeVariables(body).filter((found) => found.word !== counter?.word);
  const parameters = counter ? [...free, counter] : free;
  return node("call", sort, [node("define", "definition", [body], word, parameters), ...parameters]);
}

const isRange = ({ op, sort }: Node): boolean => op === "forall" && sort === "assertion";
const isGhost = ({ op, sort }: Node): boolean => op === "forall" || op === "some" || sort === "frac";

/** Rewrites and shrinking are free to break the rules of the language, since what they make is filtered by this. */
export function isWellFormed(root: Node, definition?: Node, parent?: Node): boolean {
  const { op, args } = root;
  if ((op === "claim" || op === "define") && !fitsScope(root, [])) return false;
  if (op === "again" && !definition?.word.endsWith("recursive")) return false;
  if (op === "_" && (parent?.op !== "|->" || arg(parent, 0) === root)) return false;
  if ((op === "/" || op === "%") && !(arg(root, 1).op === "literal" && arg(root, 1).word === "2"))
    return false;
  // `flushed (...)` would be read as a call.
  if (op === "|->" && root.word && arg(root, 0).op === "if") return false;
  if (isRange(root) && contains(arg(root, 2), isRange)) return false;
  const isCode = root.sort === "step" && op !== "call";
  const code = isCode ? args.filter(({ sort }) => sort !== "assertion" && sort !== "step") : [];
  if (code.some((term) => contains(term, isGhost))) return false;
  return args.every((part) => isWellFormed(part, op === "define" ? root : definition, root));
}
