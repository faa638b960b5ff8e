import type { Driver } from '../../src/spi/driver.js';

export const driver: Driver = {
  keys: [],
  open: () => Promise.reject(new Error('The ft2232 driver is not written yet')),
  list: () => Promise.resolve([]),
};
