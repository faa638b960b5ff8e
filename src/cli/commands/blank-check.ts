import type { AddCommand } from '../command.js';

export const addBlankCheck: AddCommand = () => undefined;
