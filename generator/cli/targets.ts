import type { Command } from './command.ts';
import { columns, print } from './terminal.ts';

export const targetsCommand: Command = (parser) =>
  parser.command('targets', 'List the targets, and whether their tools are present', {}, async () => {
    const { targets } = await import('../verify/tools.ts');
    const rows = targets().map(({ name, description, missing, packages }) => [
      name,
      description,
      missing.length === 0 ? 'ready' : `missing ${missing.join(', ')} (Debian: ${packages.join(' ')})`,
    ]);
    print(...columns(rows));
  });
