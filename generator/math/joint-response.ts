/** Responses in the graph frequency lambda and the time frequency omega, for periodic blocks of snapshots. */
import { compileFormula, type Formula } from './formula.ts';
import { times } from './numbers.ts';

export interface JointFormulas {
  real: string;
  imaginary?: string;
}

/** Each part takes lambda, and omega in radians per snapshot from 0 to pi. At -omega the response is the conjugate. */
export interface JointResponse {
  real: Formula;
  imaginary: Formula;
}

export async function compileJoint({ real, imaginary = '0' }: JointFormulas): Promise<JointResponse> {
  const variables = ['lambda', 'omega'];
  return { real: await compileFormula(real, variables), imaginary: await compileFormula(imaginary, variables) };
}

/** The frequencies from 0 to pi of a block's Fourier transform. */
export function binFrequencies(period: number): number[] {
  return times(Math.floor(period / 2) + 1, (bin) => (2 * Math.PI * bin) / period);
}

/** The inverse Fourier transform over a block: at each lambda, the gain on the snapshot 0, 1, 2... steps back. */
export function lagGains({ real, imaginary }: JointResponse, period: number): (lambda: number) => number[] {
  const omegas = binFrequencies(period);
  const [cosines, sines] = [Math.cos, Math.sin].map((f) => times(period, (k) => f((2 * Math.PI * k) / period)));
  return (lambda) => {
    const gains = times(period, () => 0);
    omegas.forEach((omega, bin) => {
      const paired = bin > 0 && 2 * bin < period;
      const re = ((paired ? 2 : 1) * real(lambda, omega)) / period;
      const im = paired ? (2 * imaginary(lambda, omega)) / period : 0;
      for (let lag = 0; lag < period; lag++) {
        gains[lag] += re * cosines[(bin * lag) % period] - im * sines[(bin * lag) % period];
      }
    });
    return gains;
  };
}
