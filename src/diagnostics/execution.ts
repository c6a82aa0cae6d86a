/** A real run that ends in a failure, as plain data. */
export interface Execution {
  steps: unknown[];
}
