import { UsbFault, type FaultKind } from './bus.js';

// The binding gives libusb's name for an error as its message.
const KINDS: Readonly<Record<string, FaultKind>> = {
  LIBUSB_ERROR_ACCESS: 'denied',
  LIBUSB_ERROR_BUSY: 'busy',
  LIBUSB_ERROR_NOT_SUPPORTED: 'no-driver',
  LIBUSB_ERROR_NOT_FOUND: 'no-driver',
  LIBUSB_ERROR_NO_DEVICE: 'gone',
  LIBUSB_TRANSFER_NO_DEVICE: 'gone',
  LIBUSB_ERROR_TIMEOUT: 'timeout',
  LIBUSB_TRANSFER_TIMED_OUT: 'timeout',
};

export function toFault(error: unknown): UsbFault {
  if (error instanceof UsbFault) return error;
  const message = error instanceof Error ? error.message : String(error);
  return new UsbFault(KINDS[message] ?? 'failed', message);
}
