import type { Driver } from '../../src/spi/driver.js';

export const driver: Driver = {
  keys: [],
  open: () => Promise.reject(new Error('The ch341a driver is not written yet')),
  list: () => Promise.resolve([]),
};
