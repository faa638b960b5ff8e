import type { AddCommand } from '../command.js';

export const addRead: AddCommand = () => undefined;
