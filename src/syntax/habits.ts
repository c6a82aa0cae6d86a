// What programmers of C and Rust type that does not parse here, and the form to write in its place.
import type { Token } from "./lexer.js";

const C_TYPE = String.raw`(?:void|int|bool|long|short|char|unsigned|signed|\w+_t)`;
const OPERAND = String.raw`(?:\w+|\)|\])`;
const NAME = String.raw`[A-Za-z_]\w*`;

/** Each pattern reads the tokens around the error with a space before each; `§` stands before the one that does not fit. */
const HABITS: [pattern: string, help: string][] = [
  [String.raw`§ # define`, "write `const NAME: int = 4;`, or a `fn` for a macro with arguments"],
  [String.raw`§ (?:# include|use \w+ ::)`, 'write `import "file.spr";`'],
  [String.raw`§ # \[`, "there are no attributes: leave this one out"],
  [String.raw`§ typedef`, "write `type Word = int;`, or `struct Name { field: ref<int> }`"],
  [
    String.raw`§ static`,
    "write `global x: ref<int> = 0;` for a cell, `const N: int = 4;` for a constant, and `fn` for a function",
  ],
  [String.raw`§ pub|pub § \w`, "leave out `pub`: all that a file declares can be imported"],
  [String.raw`§ impl`, "there are no methods: write `fn push(s: Stack, v: int) { }`"],
  [String.raw`for § \(|for \( .*§`, "write `for i in 0..n { }`, or a `while` loop"],
  [String.raw`\.\. § =`, "a range leaves out its end: write `lo..hi + 1`"],
  [String.raw`(?:loop|do) § \{`, "write `while true { }`, and leave it with `break`"],
  [String.raw`unsafe § \{`, "leave out `unsafe`"],
  [String.raw`switch (?:§|\( .*§ \{)`, "write `match e { 0 => a, _ => b }`"],
  [String.raw`goto §`, "there is no `goto`: use `break`, `continue` or `return`"],
  [String.raw`assert \( .*§ "`, 'write `assert condition, "message";`'],
  [String.raw`assert(?:_eq|_ne)? (?:§ !|! \( .*§)`, 'write `assert a == b;`, or `assert a == b, "message";`'],
  [String.raw`(?:panic|unreachable|todo) § !`, 'write `assert false, "message";`'],
  [String.raw`(?:\+\+|- -) § [;)},\]]|§ \+\+ ${NAME}`, "write `i += 1` or `i -= 1`"],
  [
    String.raw`${OPERAND} § -> ${NAME}`,
    "write `p.field` for a struct of cells, or `(!p).field` for a cell that holds a struct",
  ],
  [String.raw`(?::|->|<) § \[`, "write the type `array<ref<int>>`, and make one with `array(n, ref(0))`"],
  [String.raw`\[ \w+ § ; \w+ \]`, "write `array(n, ref(0))`"],
  [
    String.raw`(?:[(,] ${NAME} :|(?:let|var|global) ${NAME} :|\) ->) § [*&]`,
    "the type of a pointer is `ref<T>`, or `Option<ref<T>>` if it may be null",
  ],
  [String.raw`(?:§ )?${C_TYPE} (?:§ )?(?:\* )?${NAME} (?:§ )?\(`, "write `fn name(x: int) -> int { }`"],
  [String.raw`(?:const ${C_TYPE} §|§ const ${C_TYPE}) ${NAME}`, "write `const NAME: int = 4;`"],
  [String.raw`(?:struct \w+ \{|[(,]) ${C_TYPE} § (?:\* )?${NAME}`, "the type comes after the name: `x: int`"],
  [String.raw`§ ${C_TYPE} (?:\* )?${NAME} [=;[]`, "write `global x: ref<int> = 0;`"],
  [String.raw`${C_TYPE} § ${NAME} [=;[]`, "write `let x = 0;`, or `var x = 0;` if it changes"],
  [String.raw`struct \w+ \{ .*§ ;`, "put `,` between the fields of a struct"],
  [
    String.raw`§ as \w|\( ${C_TYPE} \) §`,
    "there are no casts: an `int` has no bound, and `x & 0xFF` keeps its low bits",
  ],
  [String.raw`§ \?`, "write `if condition { a } else { b }`"],
  [
    String.raw`§ \d\w*?(?:[uU][lL]{0,2}|[lL]{1,2}|[iu](?:8|16|32|64|128|size))\b`,
    "leave out the suffix: every number is an `int`, which has no bound",
  ],
  [String.raw`§ \* [\w(]`, "read a cell with `!p`, and write to it with `p := v`"],
  [String.raw`§ & [\w(]`, "a cell is its own address: pass `x` for `&x`"],
  [String.raw`(?:if|while) \( .*\) § (?:\w+)`, "put the body in braces"],
  [
    String.raw`§ const ${NAME} [:=]|const § ${NAME} [:=]`,
    "a `const` stands outside functions; within one, write `let`",
  ],
];

const [BEFORE, AFTER] = [12, 5];

/** Help for a syntax error at the token with this index, if it looks like C or Rust. */
export function helpForHabit(tokens: readonly Token[], at: number): string | undefined {
  const words = (from: number, to: number): string[] =>
    tokens
      .slice(Math.max(0, from), to)
      .map(({ kind, text }) => (kind === "STRING" ? '"' : text.slice(0, 40)));
  const around = ` ${[...words(at - BEFORE, at), "§", ...words(at, at + AFTER)].join(" ")} `;
  const cursor = around.indexOf("§");
  return HABITS.find(([pattern]) =>
    [...around.matchAll(new RegExp(`(?<![^ ])(?:${pattern})`, "g"))].some(
      ({ index, 0: found }) => index <= cursor && cursor < index + found.length,
    ),
  )?.[1];
}
