// Writes a claim as declarations of the language.
import { BODY, CRASH, ENSURES, REQUIRES, TRUE, alike, arg, contains, type Node } from "./tree.js";

/** What every claim may rely on. */
export const PRELUDE = "struct Pair { left: int, right: int }\n";

const UNBRACKETED = new Set(
  "variable _ Pair left right Some None index len call changed survives".split(" "),
);

const typed = (variables: readonly Node[]): string => variables.map((v) => `${v.word}: ${v.sort}`).join(", ");
const given = (variables: readonly Node[]): string => (variables.length ? ` given ${typed(variables)}` : "");

class Printer {
  /** The text of each definition, with `#` for its name, and the name. */
  readonly definitions = new Map<string, string>();
  private parameters: string[] = [];

  constructor(private readonly name: string) {}

  claim(claim: Node): string {
    const clause = (word: string, at: number): string =>
      alike(arg(claim, at), TRUE) ? "" : `\n  ${word} ${this.show(arg(claim, at))}`;
    const clauses = clause("requires", REQUIRES) + clause("ensures", ENSURES) + clause("crash", CRASH);
    const ghosts = claim.binds.filter(({ sort }) => sort === "frac");
    const parameters = typed(claim.binds.filter(({ sort }) => sort !== "frac"));
    const body = this.show(arg(claim, BODY));
    return `fn ${this.name}(${parameters})${given(ghosts)}${clauses || " requires true"}\n{ ${body} }`;
  }

  private operand(part: Node): string {
    if (part.op === "fact") return this.operand(arg(part, 0));
    const text = this.show(part);
    return UNBRACKETED.has(part.op) || /^\w+$/.test(text) ? text : `(${text})`;
  }

  private define(definition: Node): string {
    const outer = this.parameters;
    this.parameters = definition.binds.map(({ word }) => word);
    const text = this.definition(definition);
    this.parameters = outer;
    if (!this.definitions.has(text)) this.definitions.set(text, `${this.name}_${this.definitions.size}`);
    return this.definitions.get(text) ?? "";
  }

  private definition(definition: Node): string {
    const { word, binds } = definition;
    const body = arg(definition, 0);
    const head = `#(${typed(binds)})`;
    if (word === "pure") return `pure fn ${head} -> ${body.sort} = ${this.show(body)};`;
    if (word === "opaque")
      return `pure fn ${head} -> ${body.sort} ensures result == ${this.operand(body)} = ${this.show(body)};`;
    if (word === "takes" || word === "borrows") {
      const [ghosts, needed] = body.op === "exists" ? [body.binds, arg(body, 0)] : [[], body];
      const text = this.show(needed);
      return `lemma ${head}${given(ghosts)} requires ${text}${word === "borrows" ? ` ensures ${text}` : ""} {}`;
    }
    return `${word.replace(/recursive$/, "")} pred ${head} = ${this.show(body)};`.replace(/^ +| (?= )/g, "");
  }

  private show(part: Node): string {
    const { op, word, binds, args, sort } = part;
    const at = (index: number): string => this.show(arg(part, index));
    const operand = (index: number): string => this.operand(arg(part, index));
    const list = (items: Node[]): string => items.map((item) => this.show(item)).join(", ");
    const index = binds[0]?.word;
    switch (op) {
      case "variable":
      case "literal":
        return word;
      case "_":
        return op;
      case "None":
        return "Option::None::<int>";
      case "fact":
        return at(0);
      case "not":
        return `not ${operand(0)}`;
      case "if":
        return `if ${operand(0)} { ${at(1)} } else { ${at(2)} }`;
      case "Pair":
        return `(Pair { left: ${at(0)}, right: ${at(1)} })`;
      case "left":
      case "right":
        return `${operand(0)}.${op}`;
      case "index":
        return `${operand(0)}[${at(1)}]`;
      case "Some":
      case "len":
      case "changed":
      case "survives":
        return `${op}(${list(args)})`;
      case "forall":
      case "some": {
        const [quantifier, link] = op === "some" ? ["exists", "&&"] : ["forall", "==>"];
        const bounds = `${operand(0)} <= ${index} && ${index} < ${operand(1)}`;
        return `${quantifier} ${typed(binds)} :: ${bounds} ${link} ${operand(2)}`;
      }
      case "exists":
        return `exists ${typed(binds)} :: ${at(0)}`;
      case "|->": {
        const share = at(1) === "1" || word.includes("readonly") ? "" : `[${at(1)}]`;
        return `${word} ${operand(0)} |->${share} ${operand(2)}`.trimStart();
      }
      case "match":
        return `match ${operand(0)} { None => ${operand(1)}, Some(${index}) => ${operand(2)} }`;
      case "modality":
        return `<${word}> ${operand(0)}`;
      case "ifRec":
        return `<ifRec(${at(0)})> ${operand(1)}`;
      case "call":
        return `${this.define(arg(part, 0))}(${list(args.slice(1))})${sort === "step" ? ";" : ""}`;
      case "again":
        return `${this.parameters.at(-1)} > 0 ==> #(${this.parameters.join(", ")} - 1)`;
      case "block":
        return args.map((step) => this.show(step)).join(" ");
      case "write":
        return `${operand(0)} := ${at(1)};`;
      case "flush":
      case "check":
        return `${op} ${operand(0)};`;
      case "fence":
      case "fence_sync":
        return `${op};`;
      case "fork":
        return `fork requires ${operand(0)} {}`;
      case "par":
        return `par ${args.map((_, i) => `requires ${operand(i)} ensures ${operand(i)} {}`).join(" and ")}`;
      case "for":
        return `for ${index} in ${operand(0)}..${operand(1)} invariant ${operand(2)} { ${at(3)} }`;
      default:
        return args.map((_, i) => operand(i)).join(` ${op} `);
    }
  }
}

/** Every declaration is called `name`, or `name_N`. */
export function printClaim(claim: Node, name = "claim"): string {
  const printer = new Printer(name);
  const text = printer.claim(claim);
  const definitions = [...printer.definitions].map(([source, own]) => source.replaceAll("#", own));
  const numbers = new Map<string, number>();
  return `${[...definitions, text].join("\n")}\n`.replace(/\b([a-z])'\d+/g, (long, letter: string) => {
    numbers.set(long, numbers.get(long) ?? numbers.size + 1);
    return `${letter}${numbers.get(long)}`;
  });
}

/** A whole program. */
export function programOf(claim: Node): string {
  const usesPair = contains(claim, (part) => [part, ...part.binds].some(({ sort }) => sort.includes("Pair")));
  return (usesPair ? PRELUDE : "") + printClaim(claim);
}
