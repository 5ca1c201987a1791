import { InputError } from '../errors.ts';
import { type Command, specArgument, textOption } from './command.ts';
import { columns, print, reporter } from './terminal.ts';

export const verifyCommand: Command = (parser) =>
  parser.command(
    'verify <spec>',
    'Compare the C with the model, bit for bit',
    (options) =>
      options.positional('spec', specArgument).options({
        target: textOption("A target or all, instead of the spec's"),
        dir: textOption('Test the files generated into this folder'),
        samples: textOption("A recording, instead of the spec's"),
        seed: { type: 'number', requiresArg: true, describe: 'For the noise and the call sizes' },
        timeout: { type: 'number', requiresArg: true, describe: 'Seconds of silence after which an image has hung' },
      }),
    async ({ spec, target, dir, samples, seed, timeout }) => {
      if (seed !== undefined && !Number.isInteger(seed)) throw new InputError('--seed must be a whole number');
      if (timeout !== undefined && !(timeout > 0)) throw new InputError('--timeout must be a number above 0');
      const [{ load }, { verify }] = await Promise.all([import('../plan/project.ts'), import('../verify/verify.ts')]);
      const project = await load(spec, { reporter });
      const { results } = await verify(project, { target, dir, samples, seed, timeoutSeconds: timeout, reporter });
      print(...columns(results.map((result) => [result.target, result.status, result.message])));
      const bad = results.filter(({ status }) => status !== 'passed');
      if (bad.length > 0) process.exitCode = bad.every(({ status }) => status === 'missing-tool') ? 3 : 1;
    },
  );
