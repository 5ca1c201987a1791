/** Optimal prefix codes with a limit on the length of a code word. */

interface Package {
  weight: number;
  /** A symbol, or the two packages that were merged. */
  content: number | [Package, Package];
}

/** Larmore and Hirschberg's package-merge. Needs from 2 to 2^longest symbols; the code is complete. */
export function codeLengths(weights: readonly number[], longest: number): number[] {
  const byWeight = (a: Package, b: Package): number => a.weight - b.weight;
  const leaves = weights.map((weight, symbol): Package => ({ weight, content: symbol })).sort(byWeight);
  let level = leaves;
  for (let depth = 1; depth < longest; depth++) {
    const pairs: Package[] = [];
    for (let at = 0; at + 1 < level.length; at += 2) {
      pairs.push({ weight: level[at].weight + level[at + 1].weight, content: [level[at], level[at + 1]] });
    }
    level = [...leaves, ...pairs].sort(byWeight);
  }
  const lengths = weights.map(() => 0);
  const count = ({ content }: Package): void => {
    if (typeof content === 'number') lengths[content]++;
    else content.forEach(count);
  };
  level.slice(0, 2 * weights.length - 2).forEach(count);
  return lengths;
}
