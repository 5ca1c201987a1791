/** Every stage type. A method is loaded only when a spec names it. */

import { methods as banks } from './banks/index.ts';
import { methods as coders } from './coders/index.ts';
import { methods as distributed } from './distributed/index.ts';
import { methods as fir } from './fir/index.ts';
import { methods as iir } from './iir/index.ts';
import type { MethodTable } from './method.ts';
import { methods as transforms } from './transforms/index.ts';
import { methods as wavelets } from './wavelets/index.ts';

export const METHODS: MethodTable = { ...fir, ...iir, ...coders, ...distributed, ...transforms, ...wavelets, ...banks };
