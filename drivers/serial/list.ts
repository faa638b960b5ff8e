import { access, constants, readdir, readFile, realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { PortInfo } from './system.js';

export async function listPorts(): Promise<PortInfo[]> {
  // On Linux `SerialPort.list()` runs udevadm, which containers lack.
  return process.platform === 'linux' ? listFromSysfs('/sys/class/tty', '/dev') : listFromPackage();
}

export async function listFromSysfs(ttyFolder: string, deviceFolder: string): Promise<PortInfo[]> {
  const names = await readdir(ttyFolder).catch(() => []);
  names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const ports = await Promise.all(names.map((name) => describe(join(ttyFolder, name), join(deviceFolder, name))));
  return ports.filter((port) => port !== undefined);
}

async function describe(tty: string, path: string): Promise<PortInfo | undefined> {
  const device = await realpath(join(tty, 'device')).catch(() => undefined);
  if (device === undefined) return undefined;
  // A CDC port's device is the USB interface itself; a converter's is one level below it.
  for (const folder of [device, dirname(device)]) {
    const usbInterface = await attribute(folder, 'bInterfaceNumber');
    if (usbInterface === '') continue;
    const [vendorId, productId, maker, product] = await Promise.all(
      ['idVendor', 'idProduct', 'manufacturer', 'product'].map((name) => attribute(dirname(folder), name)),
    );
    return {
      path,
      usbId: `${vendorId}:${productId}`,
      name: `${maker} ${product}`.trim(),
      usbInterface: parseInt(usbInterface, 16),
      permitted: await isPermitted(path),
    };
  }
  return undefined;
}

async function attribute(folder: string, name: string): Promise<string> {
  return (await readFile(join(folder, name), 'utf8').catch(() => '')).trim();
}

function isPermitted(path: string): Promise<boolean> {
  return access(path, constants.R_OK | constants.W_OK).then(
    () => true,
    // A container may see a port in sysfs and lack its node, which no permission would mend.
    (error: unknown) => (error as NodeJS.ErrnoException).code === 'ENOENT',
  );
}

async function listFromPackage(): Promise<PortInfo[]> {
  const { SerialPort } = await import('serialport');
  const ports = (await SerialPort.list()).filter((port) => port.vendorId !== undefined);
  return ports.map((port) => {
    const usbInterface = /&MI_([\da-f]{2})/i.exec(port.pnpId ?? '')?.[1];
    return {
      path: port.path,
      usbId: `${port.vendorId}:${port.productId}`.toLowerCase(),
      name: port.manufacturer ?? '',
      usbInterface: usbInterface === undefined ? undefined : parseInt(usbInterface, 16),
      permitted: true,
    };
  });
}
