import type { AddCommand } from '../command.js';

export const addWrite: AddCommand = () => undefined;
