/** Schemas for the kinds of value that specs hold. Methods build their options from these. */
import * as z from 'zod';

export const MAX_TAPS = 8192;

/** A number, bare or followed by one of `units`, each given with its worth in the bare unit. */
function quantity(units: Record<string, number>) {
  const names = Object.keys(units);
  const withUnit = z.string().transform((text, context) => {
    const match = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)\s*$/i.exec(text.replace('\u2212', '-'));
    if (match && (match[2] === '' || names.includes(match[2]))) {
      return Number((Number(match[1]) * (units[match[2]] ?? 1)).toPrecision(15));
    }
    context.addIssue({ code: 'custom', message: `"${text}" is not a number, bare or in ${names.join(', ')}` });
    return z.NEVER;
  });
  return z.union([z.number(), withUnit]);
}

export const hertz = quantity({ mHz: 1e-3, Hz: 1, hz: 1, kHz: 1e3, khz: 1e3, KHz: 1e3, MHz: 1e6 }).pipe(
  z.number().nonnegative(),
);
export const decibels = quantity({ dB: 1, db: 1 }).pipe(z.number());
export const byteCount = quantity({ B: 1, bytes: 1, kB: 1000, KiB: 1024, MB: 1e6, MiB: 2 ** 20 }).pipe(
  z.number().positive(),
);

/** A path, relative to the spec. */
export const path = z.string().min(1);

/** A node id or a column name. YAML numbers keep the spelling they have in the spec only if they are quoted. */
export const label = z.union([z.string(), z.number().transform(String)]);

/** Numbers in the spec, or the path of a file that holds them. Read with `DesignContext.numbers`. */
export const numberList = z.union([z.array(z.number()), path]);

/** Rows of numbers in the spec, or the path of a file that holds them. Read with `DesignContext.rows`. */
export const numberRows = z.union([z.array(z.array(z.number())), path]);

export const wholeNumber = (min: number, max: number) => z.number().int().min(min).max(max);
