// Soundness and tightness of the proven bounds over seeded random designs. Arguments: families, or FAMILY=COUNT.
import { examine, FAMILIES } from '../support/random-designs.ts';
import { goal, printTable } from './table.ts';

function spread(values, digits) {
  const sorted = values.toSorted((a, b) => a - b);
  return [0, 0.5, 1].map((share) => sorted[Math.round(share * (sorted.length - 1))].toFixed(digits)).join(' / ');
}

const COUNTS = { fir: 1000, iir: 600, chain: 250, graph: 150 };

export default async function bench(chosen) {
  const rows = [];
  for (const argument of chosen.length > 0 ? chosen : FAMILIES) {
    const [family, count = COUNTS[family]] = argument.split('=');
    const results = [];
    let tight = 0;
    for (let seed = 1; seed <= Number(count); seed++) {
      const result = await examine(family, seed);
      const isTight = result.reach >= 0.95 && result.looseness <= 5 && Math.abs(result.rmsMissDb) <= 1.5;
      const promised = family === 'fir' || family === 'iir';
      if (result.exceeded.length > 0 || !result.faithful || (promised && !isTight))
        console.error(`${family} ${seed}: ${JSON.stringify(result)}`);
      tight += Number(isTight);
      results.push(result);
    }
    const broken = results.filter(({ exceeded }) => exceeded.length > 0).length;
    const met =
      broken === 0 &&
      results.every(({ faithful }) => faithful) &&
      (tight === results.length || !['fir', 'iir'].includes(family));
    const of = (key) => results.map((result) => result[key]);
    rows.push([
      family,
      results.length,
      broken,
      spread(
        of('reach').map((share) => 100 * share),
        1,
      ),
      spread(of('looseness'), 2),
      spread(of('rmsMissDb'), 2),
      tight,
      goal(met),
    ]);
  }
  console.log('Spreads are lowest / median / highest.\n');
  printTable(
    [
      'Family',
      'Designs',
      'Bound exceeded',
      'Least range reached (%)',
      'Bound ÷ worst error',
      'Predicted − observed RMS (dB)',
      'Tight in all three',
      'Goal',
    ],
    rows,
  );
}
