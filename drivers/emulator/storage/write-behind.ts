export interface Flushable {
  flush(): void;
}

/**
 * Lets one run of changes wait, so that it costs one write. Whatever waits is written before anything else changes,
 * so that after a kill the files show the chip as it was at some moment.
 */
export class WriteBehind implements Flushable {
  private waiting: Flushable | undefined;

  /** To be called before `owner` takes a change. */
  defer(owner: Flushable): void {
    if (this.waiting !== owner) this.flush();
    this.waiting = owner;
  }

  flush(): void {
    const { waiting } = this;
    this.waiting = undefined;
    waiting?.flush();
  }
}
