import type { AddCommand } from '../command.js';

export const addRun: AddCommand = () => undefined;
