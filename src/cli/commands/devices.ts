import type { AddCommand } from '../command.js';

export const addDevices: AddCommand = () => undefined;
