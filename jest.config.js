export default {
  roots: ["<rootDir>/test"],
  testMatch: ["**/*.test.ts"],
  testTimeout: 120_000,
  // Each test file loads a Z3 of its own, which a worker keeps until it is replaced.
  workerIdleMemoryLimit: "1500MB",
  maxWorkers: "100%",
  transform: { "\\.(ts|js)$": ["@swc/jest", { jsc: { target: "es2022" }, module: { type: "commonjs" } }] },
  // These two are published as ES modules only.
  transformIgnorePatterns: ["/node_modules/(?!chalk/|get-east-asian-width/)", "/dist/"],
  moduleNameMapper: { "^(\\.{1,2}/.*)\\.js$": "$1" },
};
