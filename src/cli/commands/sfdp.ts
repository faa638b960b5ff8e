import type { AddCommand } from '../command.js';

export const addSfdp: AddCommand = () => undefined;
