import type { AddCommand } from '../command.js';

export const addOtp: AddCommand = () => undefined;
