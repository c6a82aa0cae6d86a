import { testProofs } from "../support/proofs.js";

testProofs(3);
