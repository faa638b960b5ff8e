import type { AddCommand } from '../command.js';

export const addPower: AddCommand = () => undefined;
