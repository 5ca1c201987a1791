import Papa from 'papaparse';
import { type Command, specArgument, textOption } from './command.ts';
import { print, reporter } from './terminal.ts';

export const runCommand: Command = (parser) =>
  parser.command(
    'run <spec>',
    'Filter a recording and print the result as CSV',
    (options) =>
      options.positional('spec', specArgument).options({
        input: { ...textOption('The recording'), demandOption: true },
        on: { ...textOption('model, or a target'), default: 'model' },
      }),
    async ({ spec, input, on }) => {
      const [{ load, samplesOf }, { run }] = await Promise.all([
        import('../plan/project.ts'),
        import('../verify/run.ts'),
      ]);
      const project = await load(spec, { reporter });
      const { values = [], times } = samplesOf(project, input, reporter) ?? {};
      const result = await run(project, values, { on });
      const width = result.columns.length;
      const count = result.values.length / width;
      const { inputIndexOf } = await import('../plan/timing.ts');
      const inputIndex = inputIndexOf(project.plan);
      const rows = Array.from({ length: count }, (_, n) => [
        ...(times ? [times[Math.min(times.length - 1, inputIndex(n))]] : []),
        ...result.values.slice(n * width, (n + 1) * width),
      ]);
      print(Papa.unparse([[...(times ? ['time'] : []), ...result.columns], ...rows], { newline: '\n' }));
    },
  );
