import { CheckError } from '../errors.ts';
import type { Reception } from '../verify/packet-files.ts';
import { type Command, specArgument, textOption } from './command.ts';
import { printAll, reporter } from './terminal.ts';

function troublesOf({ lost, repeated, restarts, skippedBytes }: Reception): string[] {
  const troubles: [string, number][] = [
    ['bytes skipped as damaged or of another design', skippedBytes],
    ['packets missing, whose samples are NaN', lost],
    ['repeated packets dropped', repeated],
    ['places where the packet numbers go back, and the length of any gap is unknown', restarts],
  ];
  return troubles.filter(([, count]) => count > 0).map(([what, count]) => `${what}: ${count}`);
}

export const decodeCommand: Command = (parser) =>
  parser.command(
    'decode <spec>',
    'Decode a packet file and print the result as CSV',
    (options) =>
      options.positional('spec', specArgument).options({
        input: { ...textOption('The packet file'), demandOption: true },
        node: textOption('For a network: the id of the node that sent them'),
        strict: { type: 'boolean', describe: 'Exit with 1 if any packet is missing, damaged or out of order' },
      }),
    async ({ spec, input, node, strict }) => {
      const [{ load }, { decodeFile }] = await Promise.all([
        import('../plan/project.ts'),
        import('../verify/packet-files.ts'),
      ]);
      const report = (reception: Reception): void => {
        const troubles = troublesOf(reception).map((trouble) => `${input}: ${trouble}`);
        if (strict && troubles.length > 0) throw new CheckError(troubles.join('\n'));
        for (const trouble of troubles) reporter.warn(trouble);
      };
      await printAll(decodeFile(await load(spec, { reporter }), input, report, { node }));
    },
  );
