const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

/** The ways in which editors and operating systems save the same text. */
export const WAYS_OF_SAVING = Object.entries({
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'CRLF converted twice': (text) => text.replaceAll('\n', '\r\r\n'),
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16BE': (text) => utf16be(`\ufeff${text}`),
  'UTF-16LE with no mark': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE with no mark': (text) => utf16be(text),
  'UTF-16 and a Ctrl-Z': (text) => Buffer.from(`\ufeff${text}\x1a`, 'utf16le'),
  'lower case': (text) => text.toLowerCase(),
  'blank lines': (text) => `\n \n${text.replaceAll('\n', '\n\n')}`,
  'trailing spaces': (text) => text.replaceAll('\n', '  \n'),
  'trailing no-break spaces': (text) => text.replaceAll('\n', '\u00a0\n'),
  tabs: (text) => `\t${text.replaceAll(' ', '\t').replaceAll('\n', '\t\n\t')}`,
  'no final newline': (text) => text.trimEnd(),
  'a final Ctrl-Z': (text) => `${text}\x1a`,
  'a Ctrl-Z for the final newline': (text) => `${text.trimEnd()}\x1a`,
  'XMODEM padding': (text) => text + '\x1a'.repeat(100),
}).map(([way, save]) => [way, (text) => Buffer.from(save(text))]);
