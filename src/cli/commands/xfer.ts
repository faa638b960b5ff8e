import type { AddCommand } from '../command.js';

export const addXfer: AddCommand = () => undefined;
