import type { AddCommand } from '../command.js';

export const addProtect: AddCommand = () => undefined;
