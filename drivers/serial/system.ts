export interface PortInfo {
  readonly path: string;
  /** As `0403:6001`. */
  readonly usbId: string;
  /** Maker and product, as far as the device states them. */
  readonly name: string;
  /** Tells apart the ports of one device. Absent where the platform does not say. */
  readonly usbInterface?: number;
  readonly permitted: boolean;
}

export interface PortEvents {
  data(bytes: Uint8Array): void;
  lost(cause: unknown): void;
}

/** An open serial port or TCP connection. */
export interface Port {
  /** Bytes go out in order. A failure is reported through `lost`. */
  write(bytes: Uint8Array): void;
  setBaud(baud: number): Promise<void>;
  close(): Promise<void>;
}

/** What the serial drivers need of the machine. Failures are the platform's own errors. */
export interface SerialSystem {
  /** The serial ports on USB. */
  list(): Promise<PortInfo[]>;
  open(path: string, baud: number, events: PortEvents): Promise<Port>;
  connect(host: string, port: number, events: PortEvents): Promise<Port>;
}
