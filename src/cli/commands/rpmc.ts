import type { AddCommand } from '../command.js';

export const addRpmc: AddCommand = () => undefined;
