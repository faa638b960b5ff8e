import type { AddCommand } from '../command.js';

export const addNand: AddCommand = () => undefined;
