/** The wires from a USB bridge to a chip, which may be missing. It keeps the chip's clock with the bridge's. */
export class ChipSocket {
  selected = false;
  #time = 0;

  constructor(readonly chip?) {}

  catchUp(now) {
    if (now <= this.#time) return;
    this.chip?.advance(now - this.#time);
    this.#time = now;
  }

  setSelected(selected, now) {
    if (selected === this.selected) return;
    this.selected = selected;
    this.catchUp(now);
    if (selected) this.chip?.select();
    else this.chip?.deselect();
  }

  /** MISO is pulled up while nothing drives it. */
  exchange(sent, hz, now) {
    if (!this.selected || !this.chip) return Buffer.alloc(sent.length, 0xff);
    this.catchUp(now);
    this.chip.clockHz = hz;
    return this.chip.exchange(sent);
  }
}
