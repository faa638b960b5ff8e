// Bundles the library and the executable.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

/** Every run needs the one, and the other is an ES module, which the launcher cannot load. */
const INLINED = ['commander', 'chalk'];

/** Runs a probe, so that the cache holds the functions that every command calls. */
const WRITE_CACHE = `
  process.argv = ['node', 'spiprog', '-p', 'emulator:chip=W25Q32JV', 'probe'];
  const { script } = require('./dist/spiprog.cjs');
  process.on('exit', () => require('node:fs').writeFileSync('dist/cli.cjs.cache', script.createCachedData()));`;

for (const stale of ['dist/chunks', 'dist/cli.cjs.cache']) rmSync(stale, { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    entryPoints: ['src/index.ts'],
    packages: 'external',
    format: 'esm',
    splitting: true,
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
  }),
  build({ ...common, entryPoints: ['bin/launcher.ts'], format: 'cjs', outfile: 'dist/spiprog.cjs' }),
  build({
    ...common,
    entryPoints: ['bin/spiprog.ts'],
    external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
    format: 'cjs',
    outfile: 'dist/cli.cjs',
    banner: {
      js: `// Holds copies of ${INLINED.join(' and ')}, whose MIT licences are installed with them.\n(function (require, __filename) {`,
    },
    footer: { js: '})' },
    define: { 'import.meta.url': '__filename' },
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    lineLimit: 160,
  }),
]);
execFileSync(process.execPath, ['-e', WRITE_CACHE], { stdio: ['ignore', 'ignore', 'inherit'] });
