import type { Transport } from '../../src/spi/transport.js';
import type { UsbDevice } from '../usb/bus.js';
import { Connection } from '../usb/connection.js';
import type { Named } from '../usb/explain.js';
import { clockHz, divisorFor, PORTS, type Port } from './chips.js';
import { MAX_COUNT, type Wiring } from './commands.js';
import { MpsseSession } from './session.js';

interface Channel extends Wiring {
  readonly port: Port;
  /** The user's choice, if any. */
  readonly divisor: number | undefined;
}

export async function openChannel(device: UsbDevice, name: Named, channel: Channel): Promise<Transport> {
  const { chip } = channel;
  const interfaceNumber = PORTS.indexOf(channel.port);
  let divisor = channel.divisor ?? 0;
  const connection = await Connection.open(
    device,
    interfaceNumber,
    name,
    (pipe) => new MpsseSession(pipe, interfaceNumber, channel, divisor),
  );
  return {
    description: `${name.name}, port ${channel.port}`,
    limits: {
      maxWrite: MAX_COUNT,
      maxRead: MAX_COUNT,
      lanes: 1,
      dtr: false,
      roundTripMicros: chip.highSpeed ? 250 : 2000,
      delaysOnBridge: true,
      get microsPerByte() {
        return 8e6 / clockHz(chip, divisor);
      },
    },
    clock: {
      get hz() {
        return clockHz(chip, divisor);
      },
      chosenByUser: channel.divisor !== undefined,
      set(hz) {
        const chosen = (divisor = divisorFor(chip, hz));
        return connection.use((session) => session.setDivisor(chosen));
      },
    },
    run: (batch) => connection.use((session) => session.run(batch)),
    close: () => connection.close(),
  };
}
