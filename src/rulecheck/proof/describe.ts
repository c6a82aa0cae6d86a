import type { Sexpr } from "../../smt/sexpr.js";
import type { Machine, Memory } from "./machine.js";
import type { Obligation } from "./obligation.js";
import type { View } from "./script.js";

export type Model = (term: string) => Sexpr;

const MOST_WRITES = 6;

function plain(value: Sexpr): string {
  if (typeof value === "string") return value.replace(/\.0$/, "").replace(/^.*!val!/, "v");
  const [head = "", ...rest] = value.map(plain);
  return rest.length === 1 ? head + rest.join("") : rest.join(head);
}

/** A state in words. `other` is a cell besides the rule's own, which shows what they do not. */
export function describeState(
  { variables, before, after }: Obligation,
  model: Model,
  other: string,
  crashes: boolean,
): string[] {
  const show = (term: string): string => plain(model(term));
  const terms = variables.flatMap(({ local, value }) =>
    typeof value === "string" ? [{ ...local, term: value }] : [],
  );
  const named = [...terms.filter(({ type }) => type.kind === "cell"), { name: "other", term: other }];
  const cells = named.filter(
    (cell, i) => named.findIndex(({ term }) => show(term) === show(cell.term)) === i,
  );
  const view = (of: View): string => {
    const present = cells.filter(({ term }) => Number(show(of(term))) >= 0);
    return `{${present.map(({ name, term }) => `${name}: ${show(of(term))}`).join(", ")}}`;
  };
  const history = ({ top, written }: Memory, cell: string): string => {
    const length = Number(show(top(cell))) + 1;
    const times = Array.from({ length: Math.min(length, MOST_WRITES) }, (_, i) => length - 1 - i).reverse();
    const writes = times.map((time) => `${time}: ${show(written(cell, `${time}`))}`);
    return length === 0 ? "not allocated" : `[${length > MOST_WRITES ? "..., " : ""}${writes.join(", ")}]`;
  };
  const views = (state: Memory | Machine): string => {
    const thread =
      "store" in state ? { S: state.store, ...(crashes && { F: state.flush, B: state.buffer }) } : {};
    const streams = "streams" in state && state.lines && { W: state.streams };
    const listed = Object.entries<View>({ ...thread, ...streams, ...(crashes && { P: state.persist }) });
    return listed.map(([name, each]) => `${name} = ${view(each)}`).join(", ");
  };
  const values = terms
    .filter(({ type }) => type.kind !== "cell" && type.kind !== "set")
    .map(({ name, term }) => `${name} = ${show(term)}`);
  const { lines } = before;
  return [
    values.join(", "),
    ...cells.map(({ name, term }) => `the history of ${name}: ${history(after ?? before, term)}`),
    lines ? cells.map(({ name, term }) => `cache_line(${name}) = ${show(lines.line(term))}`).join(", ") : "",
    views(before) && `${after ? "before the step" : "now"}: ${views(before)}`,
    after ? `after it: ${views(after)}` : "",
    crashes ? `the crash keeps: ${view(before.cut)}` : "",
  ].filter(Boolean);
}
