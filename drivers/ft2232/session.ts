import { isDelay, type Step } from '../../src/spi/operation.js';
import type { Session } from '../usb/connection.js';
import type { Pipe } from '../usb/pipe.js';
import { Commands, Opcode, type Wiring } from './commands.js';
import { Replies, STATUS_BYTES } from './replies.js';

const Request = { reset: 0x00, setLatency: 0x09, setBitMode: 0x0b } as const;
const Reset = { port: 0, commandFifo: 1, replyFifo: 2 } as const;
const BitMode = { off: 0x0000, mpsse: 0x0200 } as const;

// Replies are sent on request, so the timer only decides how often an idle bridge wakes the host.
const LATENCY_MILLIS = 16;
const MARKER = Buffer.of(0xfa, Opcode.invalid);
/** For buffers to switch on, and for an FPGA in reset to let go of the bus. */
const SETTLE_MICROS = 1000;
/** The time that a byte may spend on a full-speed bus. */
const USB_MICROS_PER_BYTE = 1;

export class MpsseSession implements Session {
  private readonly replies: Replies;

  constructor(
    private readonly pipe: Pipe,
    private readonly interfaceNumber: number,
    private readonly wiring: Wiring,
    private divisor: number,
  ) {
    this.replies = new Replies(pipe);
  }

  async start(): Promise<void> {
    // Only leaving MPSSE mode clears a half-received command, and leaving it with commands queued shakes the pins.
    for (const [request, value] of [
      [Request.reset, Reset.port],
      [Request.setLatency, LATENCY_MILLIS],
      [Request.reset, Reset.commandFifo],
      [Request.setBitMode, BitMode.off],
      [Request.setBitMode, BitMode.mpsse],
      [Request.reset, Reset.replyFifo],
    ] as const) {
      await this.pipe.control(request, value, this.interfaceNumber + 1);
    }
    await this.synchronise();
    await this.exchange(0, (commands) => {
      const { chip, pins } = this.wiring;
      if (chip.highSpeed) {
        for (const opcode of [Opcode.fastBaseClock, Opcode.adaptiveOff, Opcode.threePhaseOff]) commands.add(opcode);
      }
      commands.add(Opcode.loopbackOff);
      commands.setDivisor(this.divisor);
      commands.setAllPins(pins.idle, pins.outputs);
      commands.delay(SETTLE_MICROS);
    });
  }

  async run(batch: readonly Step[]): Promise<Uint8Array[]> {
    const lengths = batch.map((step) => (isDelay(step) ? 0 : (step.read ?? 0)));
    const total = lengths.reduce((sum, length) => sum + length, 0);
    const { buffer, byteOffset } = await this.exchange(total, (commands) => {
      for (const step of batch) {
        if (isDelay(step)) commands.delay(step.micros);
        else commands.operation(step);
      }
    });
    let end = byteOffset;
    return lengths.map((length) => new Uint8Array(buffer, (end += length) - length, length));
  }

  async setDivisor(divisor: number): Promise<void> {
    this.divisor = divisor;
    await this.exchange(0, (commands) => {
      commands.setDivisor(divisor);
    });
  }

  /** The channel stays in MPSSE mode: as a UART it would drive the SCK and MISO pins. */
  async releasePins(): Promise<void> {
    await this.exchange(0, (commands) => {
      commands.setAllPins(0, 0);
    });
  }

  /** Reads past whatever an earlier program left behind. */
  private synchronise(): Promise<void> {
    return this.pipe.wait(0, (finish) => {
      const packet = Buffer.alloc(this.pipe.packetSize);
      let tail = Buffer.alloc(0);
      const received = (length: number): void => {
        tail = Buffer.concat([tail, packet.subarray(STATUS_BYTES, length)]).subarray(-MARKER.length);
        if (tail.equals(MARKER)) finish();
        else this.pipe.receive(packet, received);
      };
      this.pipe.receive(packet, received);
      this.pipe.send(Buffer.of(Opcode.invalid, Opcode.sendNow));
    });
  }

  /** A marker ends every exchange. It shows that all commands have run, and that no reply byte was lost or added. */
  private async exchange(replyLength: number, build: (commands: Commands) => void): Promise<Buffer> {
    const commands = new Commands(this.wiring, this.divisor);
    build(commands);
    // A reply that ended on a full packet would leave its transfer waiting for the latency timer.
    const markers = (replyLength + MARKER.length) % this.replies.bytesPerPacket === 0 ? 2 : 1;
    for (let count = 0; count < markers; count++) commands.add(Opcode.invalid);
    commands.add(Opcode.sendNow);

    const reply = Buffer.allocUnsafeSlow(replyLength + markers * MARKER.length);
    const micros = commands.micros + (commands.bytes.length + replyLength) * USB_MICROS_PER_BYTE;
    await this.pipe.wait(micros, (finish) => {
      this.replies.expect(reply, () => {
        if (reply.subarray(-MARKER.length).equals(MARKER)) finish();
        else this.pipe.failOutOfStep();
      });
      this.pipe.send(commands.bytes);
    });
    return reply;
  }
}
