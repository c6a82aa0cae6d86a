export type Sexpr = string | Sexpr[];

/** Reads a solver's answer. */
export function parseSexprs(text: string): Sexpr[] {
  const top: Sexpr[] = [];
  const open = [top];
  for (const [token] of text.matchAll(/[()]|"(?:[^"]|"")*"|\|[^|]*\||[^\s()]+/g)) {
    if (token === "(") {
      const list: Sexpr[] = [];
      open.at(-1)?.push(list);
      open.push(list);
    } else if (token === ")") open.pop();
    else open.at(-1)?.push(token);
  }
  return top;
}

/** Replaces each `let`-bound name by what it stands for. */
export function expandLets(value: Sexpr, names: ReadonlyMap<string, Sexpr> = new Map()): Sexpr {
  if (typeof value === "string") return names.get(value) ?? value;
  const [head, bindings, body] = value;
  if (head !== "let" || !Array.isArray(bindings) || !body)
    return value.map((part) => expandLets(part, names));
  const inner = new Map(names);
  for (const [name, bound] of bindings) {
    if (typeof name === "string" && bound) inner.set(name, expandLets(bound, names));
  }
  return expandLets(body, inner);
}
