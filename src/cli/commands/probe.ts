import type { AddCommand } from '../command.js';

export const addProbe: AddCommand = () => undefined;
