/** The library: everything the command line does, as typed functions. */
export type { Analysis, ErrorBudget, ErrorTerm, SignalRange, Witness } from './analysis/results.ts';
export { VERSION } from './assets.ts';
export { type Audit, type AuditOptions, audit } from './audit/audit.ts';
export type { Files } from './emit/common.ts';
export { CheckError, InputError, MotegenError, type Reporter, ToolError } from './errors.ts';
export { type Example, examples, init } from './output/examples.ts';
export { type Generated, type GenerateOptions, generate } from './output/generate.ts';
export { analyse } from './plan/analyse.ts';
export { type NetworkPlan, PLAN_VERSION, type Plan, planHash, type StreamPlan } from './plan/plan.ts';
export { type LoadOptions, load, type Project, projectOf } from './plan/project.ts';
export type { Footprint } from './verify/footprint.ts';
export { type RunOptions, type RunResult, run } from './verify/run.ts';
export { type TargetStatus, targets } from './verify/tools.ts';
export { type TargetResult, type Verification, type VerifyOptions, verify } from './verify/verify.ts';
