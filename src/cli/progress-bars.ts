import { MultiBar, Presets, type SingleBar } from 'cli-progress';
import type { Progress } from '../flash/flash.js';
import { printable } from '../text/format.js';
import type { Output } from './io.js';

const PHASES: Readonly<Record<Progress['phase'], string>> = {
  read: 'Reading',
  compare: 'Comparing',
  write: 'Writing',
  erase: 'Erasing',
  verify: 'Verifying',
};

interface Track {
  readonly bar: SingleBar;
  phase: Progress['phase'];
  done: number;
  since: number;
}

/** A bar for each unit, with phase, rate and time left. */
export class ProgressBars {
  private multi: MultiBar | undefined;
  private readonly tracks = new Map<string, Track>();

  constructor(private readonly stream: Output) {}

  update(label: string, { phase, done, total }: Progress): void {
    const track = this.tracks.get(label) ?? this.add(label, phase);
    if (phase !== track.phase || done < track.done) track.since = performance.now();
    Object.assign(track, { phase, done });
    const rate = done / ((performance.now() - track.since) / 1000);
    const labelWidth = Math.max(...[...this.tracks.keys()].map(({ length }) => length));
    track.bar.setTotal(total);
    track.bar.update(done, {
      label: printable(label).padEnd(labelWidth),
      phase: PHASES[phase].padEnd(9),
      pace:
        done > 0 && Number.isFinite(rate) ? `${formatRate(rate)}  ${formatSeconds((total - done) / rate)} left` : '',
    });
  }

  printAbove(text: string): void {
    // The library's own log does not wrap long lines, so the bars are taken down and come back with the next update.
    this.clear();
    this.stream.write(`${text}\n`);
  }

  clear(): void {
    this.multi?.stop();
    this.multi = undefined;
    this.tracks.clear();
  }

  private add(label: string, phase: Progress['phase']): Track {
    this.multi ??= new MultiBar(
      {
        stream: this.stream,
        format: '{label}{phase} {bar} {percentage}%  {pace}',
        barsize: 24,
        autopadding: true,
        clearOnComplete: true,
        linewrap: true,
        gracefulExit: false,
      },
      Presets.shades_classic,
    );
    const track = {
      bar: this.multi.create(1, 0, { label, phase: '', pace: '' }),
      phase,
      done: 0,
      since: performance.now(),
    };
    this.tracks.set(label, track);
    return track;
  }
}

function formatRate(bytesPerSecond: number): string {
  const kibibytes = bytesPerSecond / 1024;
  return kibibytes < 1024 ? `${kibibytes.toFixed(0)} KiB/s` : `${(kibibytes / 1024).toFixed(1)} MiB/s`;
}

function formatSeconds(seconds: number): string {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, '0')}`;
}
