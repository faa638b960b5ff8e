import { SpiprogError } from '../errors/index.js';
import { counted } from '../text/format.js';
import type { Report } from './command.js';
import { describeFailure, failureJson } from './failure.js';
import type { Terminal } from './terminal.js';
import type { Unit } from './unit.js';

/** Runs the body on all units at once. A unit's failure is its own, and the first in the order given sets the exit code. */
export async function runGang(
  units: readonly Unit[],
  body: (unit: Unit) => Promise<Report>,
  terminal: Terminal,
): Promise<Report> {
  // Bars are listed in the order in which they first appear.
  for (const unit of units) unit.watch.onProgress?.({ phase: 'compare', done: 0, total: 1 });
  const outcomes = await Promise.all(
    units.map(async (unit) => ({
      unit,
      report: await body(unit).catch((failure: unknown): Report => ({ json: {}, text: [], failure })),
    })),
  );
  terminal.endProgress();
  const failed = outcomes.filter(({ report }) => report.failure !== undefined);
  const results = outcomes.map(({ unit, report }) => ({
    programmer: unit.spec,
    ok: report.failure === undefined,
    chip: unit.chip,
    ...report.json,
    warnings: unit.warnings,
    ...(report.failure !== undefined && failureJson(report.failure)),
  }));
  const text = outcomes.flatMap(({ unit, report }) => [
    `${unit.label}${report.failure === undefined ? 'PASS' : 'FAIL'}  ${unit.spec}`,
    ...[
      ...report.text,
      ...(report.failure === undefined ? [] : describeFailure(report.failure).message.split('\n')),
    ].map((line) => `  ${line}`),
  ]);
  const failure = failed[0]?.report.failure;
  if (failure instanceof SpiprogError) {
    const details = failed.map(
      ({ unit, report }) => `${unit.label}${unit.spec}: ${describeFailure(report.failure).message}`,
    );
    failure.message = [`${failed.length} of ${counted(units.length, 'unit')} failed.`, ...details].join('\n  ');
    failure.data = {};
  }
  return { json: { results }, text, failure, isAnswer: outcomes.some(({ report }) => report.isAnswer) };
}
