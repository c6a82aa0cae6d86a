// What it takes for an expression to make sense, in words, by the code of the error if it does not.
const CONDITIONS: Record<string, string> = {
  "division.zero": "a divisor that is not zero",
  "index.bounds": "an index within bounds",
  "precondition.failed": "the precondition of a pure function",
  "predicate.quality": "the qualities of a predicate",
  "termination.failed": "a decreasing measure",
};

export const subjectOf = (code: string): string => CONDITIONS[code] ?? code;
