// The fault campaign: npm run campaign [RUNS [FIRST_SEED]]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCampaign } from './scenario.js';

const [runs = 10_000, firstSeed = 1] = process.argv.slice(2).map(Number);
const stateDirectory = mkdtempSync(join(tmpdir(), 'spiprog-campaign-'));
const { outcomes, broken } = await runCampaign(firstSeed, runs, stateDirectory);
rmSync(stateDirectory, { recursive: true });

console.table(outcomes);
for (const line of broken) console.log(line);
console.log(`${runs - broken.length} passed, ${broken.length} failed`);
process.exitCode = broken.length > 0 ? 1 : 0;
