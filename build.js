// Bundles the library and the executable.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

const common = { bundle: true, platform: 'node', target: 'node20', packages: 'external', logLevel: 'warning' };

rmSync('dist/chunks', { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    entryPoints: ['src/index.ts'],
    format: 'esm',
    splitting: true,
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
  }),
  // A line starts the executable once for every step, and Node loads one CommonJS file in a third of the time of ES modules.
  build({
    ...common,
    entryPoints: ['bin/spiprog.ts'],
    format: 'cjs',
    outfile: 'dist/spiprog.cjs',
    define: { 'import.meta.url': '__filename' },
  }),
]);
