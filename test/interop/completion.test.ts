import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { spiprog } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

/** What is typed before Tab, and what the word at the cursor then is. */
const CASES = [
  ['blank-', 'blank-check'],
  ['-p ft2232 --json protect st', 'status'],
  ['--chip-file otp regi', 'register'],
  ['help bla', 'blank-check'],
  ['run job.yaml --irr', '--irreversible'],
  ['otp lock --volta', '--voltage'],
  ['protect set --lock pe', 'permanent'],
  ['protect set --lock=pe', '--lock=permanent'],
  ['completion z', 'zsh'],
  ['probe -p busp', 'buspirate'],
  ['-c w25m321a', 'W25M321AV'],
  ['-p emulator:chip=W25M321A', 'emulator:chip=W25M321AV'],
  ['run jo', 'job.yaml'],
  ['run x --log jo', 'job.yaml'],
  ['probe jo', 'jo'],
  ['probe --irr', '--irr'],
];

const START = {
  bash: ['bash --norc -i', 'source ./script'],
  zsh: ['zsh -f -i', 'fpath=($PWD $fpath); cp script _spiprog; autoload compinit; compinit -u -D'],
};

/** Types each line and a Tab at a real prompt. The spiprog there only notes its last argument. */
function typeInto(shell, cwd) {
  const [command, setUp] = START[shell];
  const lines = [
    `${setUp}; spiprog() { echo "\${@: -1}" >> words; }`,
    ...CASES.map(([typed]) => `spiprog ${typed}\t`),
    'exit',
  ];
  const driver = `zmodload zsh/zpty; zpty shell ${command}
    for line; do zpty -r shell seen '*ready>*'; zpty -w shell "$line"; done
    while zpty -r shell seen; do :; done; cat words`;
  const env = { ...process.env, PS1: 'ready> ', TERM: 'dumb', HOME: cwd };
  const output = execFileSync('zsh', ['-fc', driver, 'zsh', ...lines], { cwd, env, encoding: 'utf8', timeout: 60_000 });
  return output.trim().split('\n');
}

function askFish(cwd) {
  const driver = 'function spiprog; end; source script; for line in $argv; echo (complete -C "spiprog $line"); end';
  const args = ['--no-config', '-c', driver, '--', ...CASES.map(([typed]) => typed)];
  const lines = execFileSync('fish', args, { cwd, env: { ...process.env, HOME: cwd }, encoding: 'utf8' }).split('\n');
  return CASES.map(([typed], index) => lines[index].split('\t')[0] || typed.split(' ').at(-1));
}

test.each(['bash', 'zsh', 'fish'])('%s completes commands, options, choices, names and files', async (shell) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'job.yaml'), '');
  writeFileSync(join(folder, 'script'), (await spiprog(['completion', shell])).stdout);
  expect(shell === 'fish' ? askFish(folder) : typeInto(shell, folder)).toEqual(CASES.map(([, word]) => word));
});
