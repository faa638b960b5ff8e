import type { AddCommand } from '../command.js';

export const addLayout: AddCommand = () => undefined;
