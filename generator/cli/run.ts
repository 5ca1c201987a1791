import { type Command, specArgument, textOption } from './command.ts';
import { printAll, reporter } from './terminal.ts';

export const runCommand: Command = (parser) =>
  parser.command(
    'run <spec>',
    'Filter a recording and print the result as CSV',
    (options) =>
      options.positional('spec', specArgument).options({
        input: { ...textOption('The recording: a table or a WAV file; - for the standard input'), demandOption: true },
        on: { ...textOption('model, or a target'), default: 'model' },
      }),
    async ({ spec, input, on }) => {
      const [{ load }, { runFile }] = await Promise.all([import('../plan/project.ts'), import('../verify/run.ts')]);
      await printAll(runFile(await load(spec, { reporter }), input, { on, reporter }));
    },
  );
