import { runAsProcess } from '../src/cli/process.js';

void runAsProcess();
