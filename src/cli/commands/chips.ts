import type { AddCommand } from '../command.js';

export const addChips: AddCommand = () => undefined;
