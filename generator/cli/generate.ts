import { CheckError } from '../errors.ts';
import { type Command, specArgument, textOption } from './command.ts';
import { print, reporter } from './terminal.ts';

export const generateCommand: Command = (parser) =>
  parser.command(
    'generate <spec>',
    'Write the C, the TypeScript model and the plan',
    (options) =>
      options.positional('spec', specArgument).options({
        out: { ...textOption('The folder to write to'), demandOption: true },
        target: textOption("The core to tune for, instead of the spec's"),
        check: { type: 'boolean', describe: 'Write nothing; exit 1 if the folder is stale' },
      }),
    async ({ spec, out, target, check }) => {
      const [{ load }, { generate }] = await Promise.all([
        import('../plan/project.ts'),
        import('../output/generate.ts'),
      ]);
      const { files, changed } = await generate(await load(spec, { reporter }), { out, target, check });
      if (check && changed.length > 0) throw new CheckError(`${out} is stale: ${changed.slice(0, 10).join(', ')}`);
      print(changed.length === 0 ? `${out} is up to date` : `${out}: wrote ${changed.length} of ${files.size} files`);
    },
  );
