export { type ErrorCode, TpdmError } from "./errors.js";
export {
  type Answering,
  type Buying,
  type Contribution,
  type InRound,
  type Login,
  Market,
  type Query,
} from "./market.js";
export { verifyRecord } from "./record.js";
export { regress } from "./regress.js";
export type * from "./types.js";
