/** Bounds on the input, which keep every later stage within its stack. docs/language.md lists them. */
export const LIMITS = {
  fileBytes: 2 * 1024 * 1024,
  /** Programs and tables read for one root file. */
  files: 200,
  declarationTokens: 100_000,
  brackets: 64,
  /** Of an expression or type, where each link of an operator or `else if` chain is one level. */
  depth: 250,
  digits: 1000,
  /** Nodes in one type. */
  typeSize: 1000,
  /** Literals and constructors in the value of a `const`. */
  constantSize: 10_000,
  errorsPerFile: 50,
} as const;
