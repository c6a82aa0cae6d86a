/** `any` is written `cell<T>`: either mode, in specifications and rule tables only. */
export type Mode = "ref" | "atomic" | "any";

/** Laws that a predicate promises. The verifier proves and demands them; unification ignores them. */
export type Quality = "knowledge" | "objective" | "stable" | "durable";

export type Type =
  | { kind: "int" | "bool" | "frac" | "view" | "name" | "assertion" }
  /** Unit is the empty tuple. */
  | { kind: "tuple"; items: Type[] }
  | { kind: "data"; id: string; args: Type[] }
  | { kind: "cell"; mode: Mode; content: Type }
  /** The element has a layout: see layout.ts. */
  | { kind: "array"; element: Type }
  | { kind: "function"; params: Type[]; result: Type }
  | { kind: "seq" | "set" | "multiset"; element: Type }
  | { kind: "map"; key: Type; value: Type }
  | { kind: "pred"; params: Type[]; qualities: Quality[] }
  | { kind: "protocol"; state: Type; value: Type }
  | { kind: "param"; name: string };

export const INT: Type = { kind: "int" };
export const BOOL: Type = { kind: "bool" };
export const FRAC: Type = { kind: "frac" };
export const VIEW: Type = { kind: "view" };
export const ASSERTION: Type = { kind: "assertion" };
export const UNIT: Type = { kind: "tuple", items: [] };

export type TypeBindings = ReadonlyMap<string, Type>;

export function bindTypes(params: readonly string[], args: readonly Type[]): TypeBindings {
  return new Map(params.map((name, i) => [name, args[i] ?? UNIT]));
}

export function partsOf(type: Type): Type[] {
  switch (type.kind) {
    case "tuple":
      return type.items;
    case "data":
      return type.args;
    case "cell":
      return [type.content];
    case "array":
    case "seq":
    case "set":
    case "multiset":
      return [type.element];
    case "function":
      return [...type.params, type.result];
    case "map":
      return [type.key, type.value];
    case "pred":
      return type.params;
    case "protocol":
      return [type.state, type.value];
    default:
      return [];
  }
}

export function mapParts(type: Type, map: (part: Type) => Type): Type {
  switch (type.kind) {
    case "tuple":
      return type.items.length === 0 ? type : { kind: "tuple", items: type.items.map(map) };
    case "data":
      return type.args.length === 0 ? type : { ...type, args: type.args.map(map) };
    case "cell":
      return { ...type, content: map(type.content) };
    case "array":
    case "seq":
    case "set":
    case "multiset":
      return { ...type, element: map(type.element) };
    case "function":
      return { ...type, params: type.params.map(map), result: map(type.result) };
    case "map":
      return { ...type, key: map(type.key), value: map(type.value) };
    case "pred":
      return { ...type, params: type.params.map(map) };
    case "protocol":
      return { ...type, state: map(type.state), value: map(type.value) };
    default:
      return type;
  }
}

export function substituteType(type: Type, bindings: TypeBindings): Type {
  if (bindings.size === 0) return type;
  if (type.kind === "param") return bindings.get(type.name) ?? type;
  return mapParts(type, (part) => substituteType(part, bindings));
}

export function showType(type: Type): string {
  const list = (types: Type[]): string => types.map(showType).join(", ");
  switch (type.kind) {
    case "param":
      return type.name;
    case "view":
      return "View";
    case "name":
      return "Name";
    case "tuple":
      return `(${list(type.items)})`;
    case "data":
      return type.args.length > 0 ? `${type.id}<${list(type.args)}>` : type.id;
    case "cell":
      return `${type.mode === "any" ? "cell" : type.mode}<${showType(type.content)}>`;
    case "array":
    case "seq":
    case "set":
    case "multiset":
      return `${type.kind}<${showType(type.element)}>`;
    case "function":
      return `fn(${list(type.params)}) -> ${showType(type.result)}`;
    case "map":
      return `map<${list([type.key, type.value])}>`;
    case "pred":
      return [...type.qualities, `pred(${list(type.params)})`].join(" ");
    case "protocol":
      return `protocol<${list([type.state, type.value])}>`;
    default:
      return type.kind;
  }
}
