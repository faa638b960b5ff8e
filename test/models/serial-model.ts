/**
 * What the serial bridge models share. A model has no timers: it takes the host's bytes with the time at which they
 * were sent, and gives its replies with the times at which they reach the host, all in microseconds.
 */
export class SerialModel {
  /** What a careful host never causes. */
  violations = [];
  /** Writes by the host that drew a reply. */
  roundTrips = 0;
  /** The time that the firmware has reached. */
  now = 0;
  /** The rate that the host's port is set to. Where that cannot be known, it is taken to be right. */
  hostBaud = undefined;
  latencyMicros = 500;
  selected = false;

  chip;
  #firmware;
  #inboundFree = 0;
  #outboundFree = 0;
  #replies = [];
  #chipTime = 0;

  constructor(chip) {
    this.chip = chip;
  }

  /** What a byte takes on the host link. */
  get byteMicros() {
    return 1;
  }

  /** The firmware, as a generator that yields to wait for the next byte. */
  *main() {}

  /** Takes a byte and its time of arrival. Gives it as the firmware will see it, or `undefined` if it is lost. */
  admit(byte) {
    return byte;
  }

  receive(bytes, atMicros) {
    if (!this.#firmware) (this.#firmware = this.main()).next();
    this.#inboundFree = Math.max(this.#inboundFree, atMicros + this.latencyMicros);
    for (const sent of bytes) {
      this.#inboundFree += this.byteMicros;
      const byte = this.admit(sent, this.#inboundFree);
      if (byte === undefined) continue;
      this.now = Math.max(this.now, this.#inboundFree);
      this.#firmware.next(byte);
    }
    if (this.#replies.length > 0) this.roundTrips++;
    return this.#replies.splice(0);
  }

  /** Queues a reply. The firmware is held up until all but the last `buffered` bytes have left. */
  send(data, buffered = 4) {
    const bytes = typeof data === 'string' ? Buffer.from(data, 'latin1') : Uint8Array.from(data);
    if (bytes.length === 0) return;
    this.#outboundFree = Math.max(this.#outboundFree, this.now) + bytes.length * this.byteMicros;
    this.now = Math.max(this.now, this.#outboundFree - buffered * this.byteMicros);
    this.#replies.push({ bytes, at: this.#outboundFree + this.latencyMicros });
  }

  *take(count) {
    const bytes = Buffer.alloc(count);
    for (let index = 0; index < count; index++) bytes[index] = yield;
    return bytes;
  }

  select(selected) {
    if (selected === this.selected) return;
    this.selected = selected;
    this.#catchUp();
    if (selected) this.chip.select();
    else this.chip.deselect();
  }

  shift(bytes, hz) {
    this.#catchUp();
    this.now += (bytes.length * 8e6) / hz;
    this.chip.clockHz = hz;
    return this.selected ? this.chip.exchange(bytes) : Buffer.alloc(bytes.length, 0xff);
  }

  #catchUp() {
    this.chip.advance(this.now - this.#chipTime);
    this.#chipTime = this.now;
  }
}
