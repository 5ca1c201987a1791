/** A spec's text, parsed, with the means to point at any key's line and column. */
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { InputError, type KeyPath } from '../errors.ts';
import { type Problem, pathText } from './problems.ts';

export interface SpecDocument {
  value: unknown;
  /** One error that lists every problem with its place. */
  refuse(problems: readonly Problem[]): InputError;
}

/** The offset of the key or entry at `path`, or of the nearest one above it that exists. */
function offsetOf(root: unknown, path: KeyPath): number {
  let node = root;
  let offset = isNode(root) ? (root.range?.[0] ?? 0) : 0;
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    const found = pair ? pair.key : isSeq(node) && typeof key === 'number' ? node.items[key] : undefined;
    if (!isNode(found)) break;
    offset = found.range?.[0] ?? offset;
    node = pair ? pair.value : found;
  }
  return offset;
}

function errorAt(lines: string[]): InputError {
  return new InputError(lines.join('\n'));
}

function describe({ path, message }: Problem): string {
  return path.length === 0 ? message : `${pathText(path)}: ${message}`;
}

/** Parses YAML, and so JSON too. `file` is the name that messages use. */
export function parseSpecText(text: string, file: string): SpecDocument {
  const lineCounter = new LineCounter();
  const place = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}:${line}:${col}`;
  };
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  if (document.errors.length > 0) throw errorAt(document.errors.map((e) => `${place(e.pos[0])}: ${e.message}`));
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: 1000 });
  } catch (error) {
    throw new InputError(`${file}: ${(error as Error).message}`);
  }
  return {
    value,
    refuse: (problems) => errorAt(problems.map((p) => `${place(offsetOf(document.contents, p.path))}: ${describe(p)}`)),
  };
}

/** A spec that a program built, which has no lines to point at. */
export function specFromValue(value: unknown, name: string): SpecDocument {
  return { value, refuse: (problems) => errorAt(problems.map((problem) => `${name}: ${describe(problem)}`)) };
}
