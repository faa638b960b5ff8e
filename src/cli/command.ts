import type { Command } from 'commander';
import type { Context } from './context.js';

/** What a command has to say, for programs and for people. */
export interface Report {
  /** Joins the `--json` object. */
  readonly json: Readonly<Record<string, unknown>>;
  /** Lines for stdout. Control characters in them are escaped. */
  readonly text: readonly string[];
  /** The text is what was asked for, not news of a job done, so `--quiet` keeps it. */
  readonly isAnswer?: boolean;
  /** The command failed all the same, as when one unit of several does. This error sets the exit code. */
  readonly failure?: unknown;
}

/** Runs a command's body, prints its report or its error, and sets the exit code. Call it from `.action()`. */
export type Run = (body: (context: Context) => Promise<Report>) => Promise<void>;

/** Adds a command, or a group of them, to the program. */
export type AddCommand = (program: Command, run: Run) => void;

/** Help text that shows a command in use. Pass it to `.addHelpText('after', …)`. */
export function examples(...lines: readonly string[]): string {
  return `\n${lines.length > 1 ? 'Examples' : 'Example'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
