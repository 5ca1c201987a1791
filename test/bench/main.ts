// `npm run bench` runs every *.bench.ts in this folder; `npm run bench -- NAME [ARGS]` runs one.
import { readdirSync } from 'node:fs';

const all = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.bench.ts'))
  .map((file) => file.replace('.bench.ts', ''));
const [chosen, ...args] = process.argv.slice(2);
if (chosen !== undefined && !all.includes(chosen)) {
  console.error(`Unknown benchmark "${chosen}". There are: ${all.join(', ')}`);
  process.exit(2);
}
for (const name of chosen ? [chosen] : all) {
  console.log(`\n# ${name}\n`);
  await (await import(`./${name}.bench.ts`)).default(args);
}
