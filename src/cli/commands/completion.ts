import type { AddCommand } from '../command.js';

export const addCompletion: AddCommand = () => undefined;
