import type { AddCommand } from '../command.js';

export const addRegister: AddCommand = () => undefined;
