// The tasks that need the front end as well. They are bundled apart, so that a proof does not wait for them to load.
export { advise } from "../advise/advise.js";
export { checkRules } from "../rulecheck/check.js";
