# shellcheck shell=bash
# Bash completion. It asks the command itself, so it cannot fall out of step.

_anonpram_words() {
    local program=$1 command=$2 previous=$3 current=$4 help value
    if ((COMP_CWORD == 1)); then
        "$program" --help | awk '/^  [a-z]+  +[A-Z]/ { print $1 } END { print "--help --version" }'
        return
    fi
    help=$("$program" "$command" --help 2>/dev/null) || return
    value=$(awk -F '  +' -v option="$previous " 'index($2, option) == 1 {
        print substr($2, length(option) + 1) }' <<<"$help")
    if [[ -n $value ]]; then
        tr '|' '\n' <<<"$value" | grep -x '[a-z]*'
    elif [[ $current == -* ]]; then
        awk '/^  -/ { print $1 } END { print "--help" }' <<<"$help"
    elif [[ $command == run || $command == claims || $command == check ]]; then
        "$program" list --format csv | awk -F, 'NR == 1 { print "all ours"; next } !seen[$1]++ { print $1 }'
    elif [[ $command == bench ]]; then
        sed -n '1s/.*\[\([a-z|]*\)\].*/\1/p' <<<"$help" | tr '|' '\n'
    fi
}

_anonpram() {
    local current=${COMP_WORDS[COMP_CWORD]} words
    # After --, the words are a user's own command line: a program, and then its files.
    if [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]]; then
        COMPREPLY=()
        [[ ${COMP_WORDS[COMP_CWORD - 1]} != -- ]] || mapfile -t COMPREPLY < <(compgen -c -- "$current")
        return
    fi
    words=$(_anonpram_words "${COMP_WORDS[0]}" "${COMP_WORDS[1]}" "${COMP_WORDS[COMP_CWORD - 1]}" \
        "$current")
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _anonpram anonpram
