import { expect, test } from 'vitest';
import { generate, projectOf } from '../../generator/index.ts';
import { crashesOf, someEditsOf, storedNames, storedPlan } from '../support/damage.ts';

test.each(storedNames)('the stored plan %s still proves its bound, and no seeded edit crashes it', async (name) => {
  const plan = storedPlan(name);
  const { files } = await generate(projectOf(plan));
  expect(JSON.parse(files.get(`${plan.name}.plan.json`)).errorBound).toBe(plan.errorBound);
  for (const edit of someEditsOf(plan, 12)) expect(await crashesOf(edit.apply()), edit.name).toEqual([]);
});
