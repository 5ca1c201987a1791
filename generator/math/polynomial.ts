/** Polynomials and FIR filters as lists of coefficients, lowest power first. */

export function convolve(a: readonly number[], b: readonly number[]): number[] {
  const result = new Array<number>(a.length + b.length - 1).fill(0);
  for (let i = 0; i < a.length; i++) for (let k = 0; k < b.length; k++) result[i + k] += a[i] * b[k];
  return result;
}

/** The powers of `base` from 0 to `highest`. */
export function powersOf(base: readonly number[], highest: number): number[][] {
  const powers = [[1]];
  while (powers.length <= highest) powers.push(convolve(powers[powers.length - 1], base));
  return powers;
}
