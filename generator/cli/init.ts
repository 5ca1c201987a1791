import { type Command, textOption } from './command.ts';
import { columns, print } from './terminal.ts';

export const initCommand: Command = (parser) =>
  parser.command(
    'init [example]',
    'Write a starting spec',
    (options) =>
      options.positional('example', { type: 'string' }).options({
        out: { ...textOption('The folder to write to'), default: '.' },
        list: { type: 'boolean', describe: 'Only list the examples' },
      }),
    async ({ example, out, list }) => {
      const { DEFAULT_EXAMPLE, examples, init } = await import('../output/examples.ts');
      if (list || example === undefined)
        print(...columns(examples().map(({ name, description }) => [name, description])));
      if (!list)
        print(`Wrote ${init(example, out).join(', ')} from the example ${example ?? DEFAULT_EXAMPLE} to ${out}`);
    },
  );
