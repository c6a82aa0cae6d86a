import "yargs";

// yargs 18 has this method, and its published types stop at version 17.
declare module "yargs" {
  interface Argv {
    usageConfiguration(options: { "hide-types": boolean }): this;
  }
}
