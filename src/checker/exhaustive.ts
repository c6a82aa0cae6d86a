import type { Pattern } from "../typed/expr.js";
import { TooLarge } from "./inference.js";
import type { World } from "./world.js";

interface Constructor {
  arity: number;
  fits(pattern: Pattern): boolean;
  show(fields: string[]): string;
}

const WILDCARD: Pattern = { kind: "wildcard" };
const MAX_STEPS = 200_000;

/** A value that no pattern fits, if there is one (Maranget, "Warnings for pattern matching", 2007). */
export function missingCase(world: World, patterns: Pattern[]): string | undefined {
  let steps = 0;
  const uncovered = (rows: Pattern[][], width: number): string[] | undefined => {
    steps += rows.length + 1;
    if (steps > MAX_STEPS) throw new TooLarge("a `match` here has too many cases to check");
    if (rows.length === 0) return Array<string>(width).fill("_");
    if (rows.some((row) => row.every(fitsAll))) return undefined;
    const constructors = constructorsOf(
      world,
      rows.map(([head = WILDCARD]) => head).find((head) => !fitsAll(head)),
    );
    if (constructors === undefined) {
      const rest = uncovered(
        rows.filter(([head = WILDCARD]) => fitsAll(head)).map((row) => row.slice(1)),
        width - 1,
      );
      return rest && ["_", ...rest];
    }
    for (const { arity, fits, show } of constructors) {
      const specialised = rows.flatMap(([head = WILDCARD, ...tail]) => {
        if (fitsAll(head)) return [[...Array<Pattern>(arity).fill(WILDCARD), ...tail]];
        return fits(head) ? [[...(head.kind === "record" ? head.fields : []), ...tail]] : [];
      });
      const rest = uncovered(specialised, arity + width - 1);
      if (rest) return [show(rest.slice(0, arity)), ...rest.slice(arity)];
    }
    return undefined;
  };
  return uncovered(
    patterns.map((pattern) => [pattern]),
    1,
  )?.[0];
}

function fitsAll(pattern: Pattern): boolean {
  return pattern.kind === "wildcard" || pattern.kind === "bind";
}

/** All the forms of the type that `sample` matches; undefined if there is no end to them. */
function constructorsOf(world: World, sample: Pattern | undefined): Constructor[] | undefined {
  if (sample?.kind === "literal" && sample.value.kind === "boolean") {
    return [true, false].map((truth) => ({
      arity: 0,
      fits: (pattern) =>
        pattern.kind === "literal" && pattern.value.kind === "boolean" && pattern.value.value === truth,
      show: () => String(truth),
    }));
  }
  if (sample?.kind !== "record") return undefined;
  if (sample.type.kind !== "data") {
    return [{ arity: sample.fields.length, fits: () => true, show: (fields) => `(${fields.join(", ")})` }];
  }
  const decl = world.data(sample.type.id);
  return decl.variants.map(({ name, fields }, variant) => ({
    arity: fields.length,
    fits: (pattern) => pattern.kind === "record" && pattern.variant === variant,
    show: (values) => {
      if (decl.kind === "struct")
        return `${name} { ${fields.map((field, i) => `${field.name}: ${values[i]}`).join(", ")} }`;
      return values.length > 0 ? `${name}(${values.join(", ")})` : name;
    },
  }));
}
