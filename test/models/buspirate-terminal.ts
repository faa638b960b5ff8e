const MENU_RATES = [300, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];

/** Echoes a line as it is typed. Gives `undefined` instead once twenty zeros have come in a row. */
function* readLine(unit) {
  let line = '';
  for (let zeros = 0; zeros < 20;) {
    const byte = yield;
    if (byte === 0x02 && zeros >= 5) unit.violations.push('the logic analyser was started');
    zeros = byte === 0 ? zeros + 1 : 0;
    if (byte === 0x0a || byte === 0x0d) {
      unit.send('\r\n');
      return line.trim();
    }
    if (byte < 0x20 || byte > 0x7e) continue;
    line += String.fromCharCode(byte);
    unit.send([byte]);
  }
  return undefined;
}

function* changeBaud(unit) {
  unit.send('Set serial port speed: (bps)\r\n 9. 115200\r\n10. BRG raw value\r\n\r\n(9)>');
  const choice = Number((yield* readLine(unit)) || 9);
  let baud = MENU_RATES[choice - 1];
  if (choice === 10) {
    unit.send('Enter raw value for BRG\r\n\r\n(34)>');
    baud = 4e6 / (Number((yield* readLine(unit)) || 34) + 1);
  }
  unit.send('Adjust your terminal\r\nSpace to continue\r\n', 0);
  unit.baud = baud;
  while ((yield) !== 0x20);
}

/** The user's terminal. It returns when the host asks for binary mode. */
export function* terminal(unit) {
  unit.mode = 'terminal';
  for (let line = yield* readLine(unit); line !== undefined; line = yield* readLine(unit)) {
    if (line === 'b') yield* changeBaud(unit);
    else if (line !== '') unit.send('Syntax error at char 1\r\n');
    unit.send('HiZ>');
  }
}
