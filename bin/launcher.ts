#!/usr/bin/env node
// Starts the bundled executable from V8's code cache: compiling it takes longer than a probe does.
import { existsSync, readFileSync } from 'node:fs';
import { Script } from 'node:vm';

const bundle = `${__dirname}/cli.cjs`;
// Another version of Node rejects the cache and compiles as usual.
const cachedData = existsSync(`${bundle}.cache`) ? readFileSync(`${bundle}.cache`) : undefined;

/** The build takes the cache from this. */
export const script = new Script(readFileSync(bundle, 'utf8'), { filename: bundle, cachedData });

(script.runInThisContext() as (load: NodeJS.Require, filename: string) => void)(require, bundle);
