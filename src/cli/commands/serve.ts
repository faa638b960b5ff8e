import type { AddCommand } from '../command.js';

export const addServe: AddCommand = () => undefined;
