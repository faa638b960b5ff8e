import fc from 'fast-check';
import { beforeEach } from 'vitest';
import { scratchFolder } from './scratch.js';

fc.configureGlobal({ seed: 25 });
delete process.env.SPIPROG_PROGRAMMER;

// No test may see the user's journals, or another test's.
beforeEach(() => {
  process.env.SPIPROG_STATE_DIR = scratchFolder();
});
