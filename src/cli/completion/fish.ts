import type { CommandNode, Offer, Tree } from './tree.js';

export function fishScript({ commands, chips }: Tree): string {
  const takingValues = commands.flatMap(({ path, options }) =>
    options.flatMap(({ flags, value }) => (value ? flags.map((flag) => quoted(`${path} ${flag}`)) : [])),
  );
  return `# Made by "spiprog completion fish".

# Whether the words so far name this command, as /protect/set.
function __spiprog_at
    set -l at ''
    set -l is_value 0
    set -l taking_values ${takingValues.join(' ')}
    for word in (commandline -opc)[2..-1]
        if test $is_value = 1
            set is_value 0
        else if contains -- "$at $word" $taking_values; or contains -- " $word" $taking_values
            set is_value 1
        else if contains -- "$at/$word" ${commands.flatMap(({ path }) => path || []).join(' ')}
            set at "$at/$word"
        end
    end
    test "$at" = "$argv[1]"
end

function __spiprog_chips
    string split ' ' -- '${chips.join(' ')}'
end

function __spiprog_emulated
    set -l lead (string match -r -- 'emulator:.*chip=' (commandline -ct))
    and printf '%s\\n' $lead(__spiprog_chips)
end

complete -c spiprog -e
complete -c spiprog -f
${commands.flatMap(rulesOf).join('\n')}`;
}

function rulesOf({ path, subcommands, options, operands }: CommandNode): string[] {
  const here = `complete -c spiprog -n ${quoted(`__spiprog_at "${path}"`)}`;
  const rules = [
    ...subcommands.map(({ name, description }) => `${here} -a ${name} -d ${quoted(description)}`),
    ...options.map(({ flags, description, value }) => {
      const names = flags.map((flag) => flag.replace(/^--/, '-l ').replace(/^-(\w)$/, '-s $1')).join(' ');
      const takes = value ? ` -r ${offered(value)}` : '';
      return `${path ? here : 'complete -c spiprog'} ${names}${takes} -d ${quoted(description)}`;
    }),
  ];
  return offered(operands) === '-f' ? rules : [...rules, `${here} ${offered(operands)}`];
}

function offered({ words, files, chips, programmers }: Offer): string {
  const all = [...words, chips && '(__spiprog_chips)', programmers && '(__spiprog_emulated)'].filter(Boolean);
  return `${files ? '-F' : '-f'}${all.length > 0 ? ` -a ${quoted(all.join(' '))}` : ''}`;
}

function quoted(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
