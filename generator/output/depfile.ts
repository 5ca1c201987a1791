/** Dependency files, as Make reads them. */
import { sep } from 'node:path';
import { InputError } from '../errors.ts';

/**
 * Make cannot quote every character. Those it cannot become the wildcard `?`, which it expands after parsing, so the
 * rule still follows the file and no part of a name is ever read as Make's own syntax.
 */
function prerequisite(path: string): string {
  if (/\(.*\)$/s.test(path))
    throw new InputError(`--depfile: Make would take ${path} for a member of an archive; give the file an extension`);
  const portable = path.replaceAll(sep, '/');
  const drive = sep === '\\' ? (/^[A-Za-z]:/.exec(portable)?.[0] ?? '') : '';
  const rest = portable
    .slice(drive.length)
    .replace(/[\p{Cc};=|\\*[\]]|[& ]$|^~/gu, '?')
    .replace(/[ #:]/g, '\\$&')
    .replaceAll('$', '$$$$');
  return drive + rest;
}

const target = (path: string): string => prerequisite(path).replaceAll('%', '\\%');

/**
 * Each input also gets an empty rule, so that deleting one makes the build regenerate, not stop. A run changes its
 * manifest first and the depfile last, so the rule between the two sees any run that was killed, whatever started it.
 */
export function depfileText(
  outputs: readonly string[],
  inputs: readonly string[],
  stamp?: { depfile: string; manifest: string },
): string {
  const rule = `${outputs.map(target).join(' ')}:${inputs.map((input) => ` \\\n  ${prerequisite(input)}`).join('')}\n`;
  const finished = stamp ? [`${target(stamp.depfile)}: ${prerequisite(stamp.manifest)}\n`] : [];
  const empty = [...inputs, ...(stamp ? [stamp.manifest] : [])].map((input) => `${target(input)}:\n`);
  return [rule, ...finished, ...empty].join('\n');
}
