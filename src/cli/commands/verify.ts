import type { AddCommand } from '../command.js';

export const addVerify: AddCommand = () => undefined;
