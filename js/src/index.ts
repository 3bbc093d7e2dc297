export { type ErrorCode, TpdmError } from "./errors.js";
export { type Contribution, type InRound, type Login, Market, type Query } from "./market.js";
export { verifyRecord } from "./record.js";
export type * from "./types.js";
