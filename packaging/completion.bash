# shellcheck shell=bash
# Bash completion for structcache. Commands, options and keys come from the binary's own help.

_structcache_commands() {
  sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z-]*\).*/\1/p' <<<"$1"
}

# Prints the words that may follow. Nothing means a file name.
_structcache_candidates() {
  local program=${1/#\~/$HOME} current=$2 previous=$3 help word command=()
  help=$("$program" --help) || return
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    _structcache_commands "$help" | grep -qxF -- "$word" || break
    command+=("$word")
    help=$("$program" "${command[@]}" --help)
  done

  if [[ $previous == --set ]]; then
    "$program" settings | awk -F '`' 'NR > 2 { print $2 "=" }'
  elif [[ $current == -* ]]; then
    sed -n 's/^  \(-h,\)\?\(--[a-z][a-z-]*\).*/\2/p' <<<"$help"
  elif [[ $previous =~ ^--[a-z-]+$ ]]; then
    sed -n "s/^  $previous TEXT:{\([^}]*\)}.*/\1/p" <<<"$help" | tr , '\n'
  else
    _structcache_commands "$help"
  fi
}

_structcache() {
  mapfile -t COMPREPLY < <(compgen -W "$(_structcache_candidates "$@" 2>/dev/null)" -- "$2")
  if [[ ${COMPREPLY[0]:-} == *= ]]; then compopt -o nospace 2>/dev/null; fi
}

complete -o default -F _structcache structcache
