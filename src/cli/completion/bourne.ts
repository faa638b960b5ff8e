import type { CommandNode, Offer, Tree } from './tree.js';

export function bashScript(tree: Tree): string {
  return `# Made by "spiprog completion bash".
${offerFunction(tree)}

_spiprog() {
  # Readline cuts words at : and =, and replaces only what follows the last cut.
  local -a typed=()
  local index word previous= current offers files lead
  for ((index = 1; index <= COMP_CWORD; index++)); do
    word=\${COMP_WORDS[index]}
    if [[ \${#typed[@]} -gt 0 && -n $word && ($word == [:=] || $previous == [:=]) ]]; then
      typed[\${#typed[@]} - 1]+=$word
    else
      typed+=("$word")
    fi
    previous=$word
  done
  _spiprog_offer "\${typed[@]}"
  local whole=\${typed[\${#typed[@]} - 1]} tail=\${COMP_WORDS[COMP_CWORD]}
  [[ $tail == [:=] ]] && tail=
  local kept=$((\${#whole} - \${#tail})) wasCaseless=
  shopt -q nocasematch && wasCaseless=1
  COMPREPLY=()
  [[ $current == -* ]] || shopt -s nocasematch
  for word in $offers; do
    [[ $word == "$current"* ]] && word=$lead$word && COMPREPLY+=("\${word:kept}")
  done
  [[ -n $wasCaseless ]] || shopt -u nocasematch
  if [[ -n $files ]]; then
    compopt -o filenames 2>/dev/null
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$tail")
  fi
  return 0
}

complete -F _spiprog spiprog`;
}

export function zshScript(tree: Tree): string {
  return `#compdef spiprog
# Made by "spiprog completion zsh".
${offerFunction(tree)}

_spiprog() {
  local current offers files lead result=1
  _spiprog_offer "\${(@)words[2,CURRENT-1]}" "$PREFIX"
  [[ -n $lead ]] && compset -p \${#lead}
  if [[ $current == -* ]]; then
    compadd -- \${=offers} && result=0
  else
    compadd -M 'm:{a-z}={A-Z}' -- \${=offers} && result=0
  fi
  [[ -n $files ]] && _files && result=0
  return result
}

if [[ $funcstack[1] == _spiprog ]]; then _spiprog "$@"; else compdef _spiprog spiprog; fi`;
}

/** The part that both shells share. */
function offerFunction({ commands, chips }: Tree): string {
  const [program] = commands;
  const withValues = commands.flatMap(({ path, options }) =>
    options.flatMap(({ flags, value }) => {
      const pattern = flags.map((flag) => `${path ? `'${path}'` : '*'}' ${flag}'`).join('|');
      return value ? [{ pattern, value }] : [];
    }),
  );
  const flagsOf = (node?: CommandNode): string[] => node?.options.flatMap(({ flags }) => flags) ?? [];
  const operandsOf = ({ operands, subcommands }: CommandNode): Offer => ({
    ...operands,
    words: [...subcommands.map(({ name }) => name), ...operands.words],
  });
  const branches = (rows: readonly (readonly [string, Offer])[]): string =>
    rows.map(([pattern, offer]) => `      ${pattern}) ${assignments(offer)} ;;`).join('\n');
  return `
# Takes the words up to the cursor. Sets offers and files for the part of the last word, current, that follows lead.
_spiprog_offer() {
  local at= option= chips='${chips.join(' ')}'
  while (($# > 1)); do
    if [[ -n $option ]]; then
      option=
    else
      case "$at $1" in ${withValues.map(({ pattern }) => pattern).join('|')}) option=$1 ;; esac
      case "$at/$1" in ${commands.flatMap(({ path }) => path || []).join('|')}) at=$at/$1 ;; esac
    fi
    shift
  done
  current=$1 offers= files= lead=
  if [[ -z $option && $current == --*=* ]]; then option=\${current%%=*} lead=\${current%%=*}= current=\${current#*=}; fi
  if [[ -n $option ]]; then
    case "$at $option" in
${branches(withValues.map(({ pattern, value }) => [pattern, value]))}
    esac
  elif [[ $current == -* ]]; then
    case "$at" in
${branches(commands.map((node) => [`'${node.path}'`, { words: [...new Set([...flagsOf(node), ...flagsOf(program)])] }]))}
    esac
  else
    case "$at" in
${branches(commands.map((node) => [`'${node.path}'`, operandsOf(node)]))}
    esac
  fi
}`;
}

function assignments({ words, files, chips, programmers }: Offer): string {
  const emulated =
    '[[ $current == emulator:*chip=* ]] && lead=$lead${current%=*}= current=${current##*=} offers=$chips';
  return [`offers="${[...words, ...(chips ? ['$chips'] : [])].join(' ')}"`, files && 'files=1', programmers && emulated]
    .filter(Boolean)
    .join('; ');
}
