import type { Argv } from 'yargs';

/**
 * Adds one command to the parser. A command imports what it needs only when it runs, so that none slows the start of
 * another, and reports failure by throwing a MotegenError or by setting `process.exitCode`.
 */
export type Command = (parser: Argv) => Argv;

export const specArgument = {
  type: 'string',
  demandOption: true,
  describe: 'A spec (YAML or JSON) or a saved plan',
} as const;

export function textOption(describe: string) {
  return { type: 'string', requiresArg: true, describe } as const;
}

export function numberOption(describe: string) {
  return { type: 'number', requiresArg: true, describe } as const;
}

/** What the test vectors are made from. */
export const vectorOptions = {
  samples: textOption("A recording, instead of the spec's"),
  seed: numberOption('For the noise and the call sizes'),
};
