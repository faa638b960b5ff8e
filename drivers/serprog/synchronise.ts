import { ACK, NAK, Serprog } from '../../src/spi/serprog.js';
import type { Line } from '../serial/line.js';

const REQUEST = String.fromCharCode(Serprog.synchronise);
const REPLY = String.fromCharCode(NAK, ACK);
const ENDS_IN_REPLY = new RegExp(`${REPLY}$`);

/** Most devices answer at once. An Arduino restarts when its port opens, and is deaf for up to two seconds. */
const WAITS_MS = [100, 200, 400, 500, 500, 500, 500, 800];

/**
 * Gets in step with as few bytes as can be: a device that is inside a half-sent command takes them as data, and is
 * better left there for the user to replug. If one of them does complete a command, its reply shows as `stray`.
 */
export async function synchronise(line: Line): Promise<'clean' | 'stray' | 'silent'> {
  await line.drain(2);
  let heard = '';
  for (const [attempt, wait] of WAITS_MS.entries()) {
    const answer = await line.ask(REQUEST, ENDS_IN_REPLY, wait);
    heard += answer;
    if (!answer.endsWith(REPLY)) continue;
    // The replies to earlier attempts may be only late.
    if (attempt > 0 || answer !== REPLY) await line.drain(50);
    if ((await line.ask(REQUEST, /[^]{2}/, 1000)) !== REPLY) continue;
    return heard.replaceAll(REPLY, '').includes(String.fromCharCode(ACK)) ? 'stray' : 'clean';
  }
  return 'silent';
}
