import { ProgrammerError } from '../../src/errors/index.js';
import type { Line } from '../serial/line.js';
import { baudDivisor, FAST_BAUD, START_BAUD } from './settings.js';

const BIT_BANG = /BBIO1/;
const PROMPT = />\s*$/;
const PROMPT_OR_PAUSE = />\s*$|to continue/;
const MENU_OR_PAUSE = /\)>\s*$|to continue\s*$/;
const RESET = '\x0f';

/** An FTDI port may hold a short reply for 16 ms. */
const GLANCE_MS = 25;
const ANSWER_MS = 150;
const PATIENCE_MS = 2000;
const ZEROS_TO_ENTER = 20;

type State = 'terminal' | 'binary' | 'stirred' | 'silent';

export interface Found {
  readonly banner: string;
  /** It did not answer at once, so the bytes that found it may have completed a half-sent command. */
  readonly suspect: boolean;
}

/** Finds the unit in any state and at any likely rate, and leaves it reset: in its terminal, at 115200 baud. */
export async function findAndReset(line: Line, usersBaud: number | undefined): Promise<Found> {
  // The slow rate goes first: a fast byte reaches a slow unit as FFh, which turns the supplies on in bit-bang mode.
  const rates = [START_BAUD, ...new Set([usersBaud ?? FAST_BAUD, FAST_BAUD, 1_000_000, 500_000, 250_000, 230_400])];
  for (const [attempt, baud] of rates.entries()) {
    if (attempt > 0) await line.setBaud(baud);
    const state = await knock(line);
    if (state === 'silent') continue;
    if (state === 'terminal') await enterBitBang(line);
    if (baud !== START_BAUD) await restartFromFastRate(line);
    const banner = await line.ask(RESET, /HiZ>/, PATIENCE_MS);
    return { banner, suspect: state === 'stirred' || (state === 'binary' && attempt > 0) };
  }
  throw new ProgrammerError('programmer-silent', `${line.name} does not answer.`, {
    hint:
      'Replug it: after a run that was cut off it may be inside a half-sent command, which is not safe to complete. ' +
      'On a Bus Pirate 5 or 6, choose the legacy mode with "binmode" in its terminal, and name its second port.',
  });
}

/**
 * Sends four bytes at most. The customary run of zeros would fill in a half-sent program or erase, so zeros follow
 * only once a prompt has shown that the terminal is listening.
 */
async function knock(line: Line): Promise<State> {
  await line.drain(2);
  let heard = await line.ask('\0', BIT_BANG, GLANCE_MS);
  if (!BIT_BANG.test(heard)) heard += await line.ask('\n', /BBIO1|>\s*$|to continue/, ANSWER_MS);
  if (BIT_BANG.test(heard)) return heard.startsWith('BBIO1') ? 'binary' : 'stirred';
  // The last step of a baud change waits for a space.
  if (!PROMPT.test(heard)) heard += await line.ask(' ', PROMPT, 2 * GLANCE_MS);
  if (PROMPT.test(heard)) return (await leaveMenus(line, heard)) ? 'terminal' : 'silent';
  // Legacy mode answers only the first zero of a run, and the newline has ended that run.
  return BIT_BANG.test(await line.ask('\0', BIT_BANG, 2 * GLANCE_MS)) ? 'stirred' : 'silent';
}

/** Takes the default at each question, of which no menu has more than ten. */
async function leaveMenus(line: Line, prompt: string): Promise<boolean> {
  let heard = prompt;
  for (let question = 0; question < 10 && MENU_OR_PAUSE.test(heard); question++) {
    heard = await line.ask(PROMPT.test(heard) ? '\n' : ' ', PROMPT_OR_PAUSE, ANSWER_MS);
  }
  return PROMPT.test(heard);
}

/** Zeros go singly, since a burst overruns a v3 once it starts to answer them. */
async function enterBitBang(line: Line): Promise<void> {
  let heard = '';
  for (let zeros = 1; zeros <= ZEROS_TO_ENTER + 5; zeros++) {
    heard += await line.ask('\0', BIT_BANG, zeros < ZEROS_TO_ENTER ? 1 : ANSWER_MS);
    if (BIT_BANG.test(heard)) return;
  }
  throw notFollowing(line, 'enter binary mode', 'Replug it, and check that this port is a Bus Pirate.');
}

/** A restart returns the unit to 115200 baud, so its banner is lost and must be asked for again. */
async function restartFromFastRate(line: Line): Promise<void> {
  await line.drain(GLANCE_MS);
  await line.ask(RESET, /[^]/, ANSWER_MS);
  await line.setBaud(START_BAUD);
  await line.ask('', /HiZ>/, 2 * ANSWER_MS);
  await enterBitBang(line);
}

/** Starts and ends in the terminal. */
export async function switchBaud(line: Line, baud: number): Promise<void> {
  const failed = notFollowing(line, `switch to ${baud} baud`, 'Replug it, and add baud=115200.');
  for (const answer of ['b\n', '10\n']) {
    if (!PROMPT.test(await line.ask(answer, PROMPT, PATIENCE_MS))) throw failed;
  }
  await line.ask(`${baudDivisor(baud)}\n`, /to continue/, 1000);
  // The end of that line is still to come, and the unit changes its own rate only after it.
  await line.drain(5);
  await line.setBaud(baud);
  for (let attempt = 0; attempt < 5; attempt++) {
    if (PROMPT.test(await line.ask(attempt === 0 ? ' ' : ' \n', PROMPT, 2 * ANSWER_MS))) return;
  }
  throw failed;
}

/** From the terminal. Any surplus "BBIO1" is passed over. */
export async function enterSpi(line: Line): Promise<void> {
  await enterBitBang(line);
  if (!(await line.ask('\x01', /SPI1/, PATIENCE_MS)).endsWith('SPI1')) {
    throw notFollowing(line, 'enter SPI mode', 'Replug it and run the same command again.');
  }
}

/** Releases the pins, turns the supplies off, and restarts the unit. */
export async function leaveSpi(line: Line): Promise<void> {
  if (!BIT_BANG.test(await line.ask('\0', BIT_BANG, PATIENCE_MS))) return;
  await line.ask(RESET, /[^]/, ANSWER_MS);
}

function notFollowing(line: Line, step: string, hint: string): ProgrammerError {
  return new ProgrammerError('programmer-silent', `${line.name} did not ${step}.`, { hint });
}
