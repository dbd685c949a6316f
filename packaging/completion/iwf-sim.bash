# Bash completion for iwf-sim. The roles, options and steps come from its --help.

_iwf_sim() {
	local cur=$2 previous=$3 program=${1/#\~\//$HOME/} role=() help
	COMPREPLY=()

	[ "$COMP_CWORD" = 1 ] || role=("${COMP_WORDS[1]}")
	help=$("$program" "${role[@]}" --help 2>/dev/null)
	# A line of the help is a word, the name of its argument if it takes one, and what it does.
	if [ "${role[*]}" = convert ] ||
		grep -qF -- "  $previous FILE " <<<"$help"; then
		compopt -o default 2>/dev/null
	elif ! awk -v word="$previous" '$1 == word && /^  [^ ]+ [A-Z]/ { found = 1 } END { exit !found }' <<<"$help"; then
		mapfile -t COMPREPLY < <(compgen -W "$(awk '/^  [-a-z]/ { print $1 }' <<<"$help") --help" -- "$cur")
	fi
	return 0
}

complete -F _iwf_sim iwf-sim
