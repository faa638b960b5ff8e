import { ProgrammerError } from '../../src/errors/index.js';
import { hexId, UsbFault, type FaultKind, type UsbId } from './bus.js';

/** A device as messages name it. */
export interface Named extends UsbId {
  readonly name: string;
}

const CHIP_STATE = 'A program or erase that was under way may be unfinished.';

function permissionHint({ vendorId, productId }: UsbId): string {
  const rule = `SUBSYSTEM=="usb", ATTRS{idVendor}=="${hexId(vendorId)}", ATTRS{idProduct}=="${hexId(productId)}", TAG+="uaccess"`;
  return (
    `On Linux, copy udev/60-spiprog.rules from the spiprog package to /etc/udev/rules.d/, or put this udev rule there: ${rule}. ` +
    'Then run "sudo udevadm control --reload" and replug the device. On macOS and Windows, close other programs that use it.'
  );
}

type Wording = readonly [code: string, message: string, hint: string];

function wording(kind: FaultKind, device: Named, detail: string): Wording {
  const { name } = device;
  switch (kind) {
    case 'denied':
      return ['programmer-denied', `No permission to open the ${name}.`, permissionHint(device)];
    case 'busy':
      return [
        'programmer-busy',
        `The ${name} is busy: something else has it open.`,
        'Close the other program, or wait for it to finish. Give each programmer only once.',
      ];
    case 'no-driver':
      return [
        'programmer-no-driver',
        `The ${name} has no driver that libusb can use.`,
        'On Windows, bind the WinUSB driver to it, for instance with Zadig.',
      ];
    case 'timeout':
      return [
        'programmer-timeout',
        `The ${name} does not answer (${detail}). ${CHIP_STATE}`,
        'Replug it, without a hub if you can, and run the same command again.',
      ];
    default:
      return [
        'programmer-lost',
        `The ${name} ${kind === 'gone' ? 'was unplugged or lost power' : `failed (${detail})`}. ${CHIP_STATE}`,
        'Check the cable, and that the board draws no more than the port can supply. Replug it and run the same command again.',
      ];
  }
}

export function explain(fault: UsbFault, device: Named): ProgrammerError {
  const [code, message, hint] = wording(fault.kind, device, fault.message);
  return new ProgrammerError(code, message, { hint, cause: fault });
}

/** Anything but a fault of the bus is a bug, and passes through. */
export async function explaining<Result>(device: Named, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof UsbFault ? explain(error, device) : error;
  }
}

export function isTimeout(error: unknown): boolean {
  return error instanceof ProgrammerError && error.code === 'programmer-timeout';
}

/** For a bridge that never answered at all. */
export function silent(device: Named, cause: unknown): ProgrammerError {
  return new ProgrammerError('programmer-silent', `The ${device.name} does not answer. Nothing was sent to the chip.`, {
    hint: 'Replug it, without a hub if you can. If it stays silent, try another cable or port.',
    cause,
  });
}
