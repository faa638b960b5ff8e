// A user's TypeScript project. It is compiled against the installed package, with no other type definitions.
import { createEmulatedChip, emulatorTransport, openProgrammer, RefusedError, type Progress } from 'spiprog';

const chip = createEmulatedChip('W25Q32JV', { faults: { drop: 2 } });
const firmware = Uint8Array.from({ length: 5000 }, (_, index) => index % 251);
const phases = new Set<Progress['phase']>();

await using programmer = await openProgrammer(emulatorTransport(chip));
const flash = await programmer.identify();
const { repairedPages } = await flash.write(firmware, { offset: 0x1234, onProgress: ({ phase }) => phases.add(phase) });
await flash.protection.set({ offset: 0, length: 65536 });
const refusal: unknown = await flash.erase('all').catch((error: unknown) => error);

const written = chip.peek(0x1234, firmware.length).every((byte, index) => byte === firmware[index]);
if (!written || repairedPages !== 1 || !phases.has('verify') || !(refusal instanceof RefusedError)) {
  throw new Error('The installed library did not flash the emulated chip as it should');
}
