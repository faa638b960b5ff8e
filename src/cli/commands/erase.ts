import type { AddCommand } from '../command.js';

export const addErase: AddCommand = () => undefined;
