import { type Command, specArgument, textOption } from './command.ts';
import { columns, print, reporter } from './terminal.ts';

export const auditCommand: Command = (parser) =>
  parser.command(
    'audit <spec>',
    'Prove ranges and error bounds, and measure the cost',
    (options) =>
      options.positional('spec', specArgument).options({
        json: { type: 'boolean', describe: 'Print all figures as JSON' },
        target: textOption("The core to measure on, instead of the spec's"),
        samples: textOption("A recording, instead of the spec's"),
      }),
    async ({ spec, json, target, samples }) => {
      const [{ load }, { audit }] = await Promise.all([import('../plan/project.ts'), import('../audit/audit.ts')]);
      const result = await audit(await load(spec, { reporter }), { target, samples, reporter });
      if (json) print(JSON.stringify(result, null, 2));
      else
        print(...columns(result.checks.map(({ passed, label, detail }) => [passed ? 'pass' : 'FAIL', label, detail])));
      if (!result.passed) process.exitCode = 1;
    },
  );
