import { expect, test } from 'vitest';
import { runCampaign } from './scenario.js';

test('a slice of the fault campaign breaks no promise, and its faults do bite', async () => {
  const { outcomes, broken } = await runCampaign(1, 300, process.env.SPIPROG_STATE_DIR);
  expect(broken).toEqual([]);
  expect(Object.keys(outcomes)).toEqual(
    expect.arrayContaining(['success', 'programmer-lost', 'unreliable-link', 'write-failed']),
  );
});
