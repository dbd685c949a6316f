# Bash completion for iwf. The commands, actions and options come from `iwf --help`, and the
# talkgroups from `iwf check`.

_iwf_offer() {
	mapfile -t COMPREPLY < <(compgen "$@" -- "$cur")
}

_iwf() {
	local cur=$2 program=${1/#\~\//$HOME/} word valued='' words=() config=() form=() i
	COMPREPLY=()

	# Bash makes three words of --config=FILE.
	[ "$cur" != = ] || cur=
	for ((i = 1; i < COMP_CWORD; i++)); do
		word=${COMP_WORDS[i]}
		case $valued:$word in
		?*:=) ;;
		-c:* | --config:*) config=(-c "${word/#\~\//$HOME/}") valued= ;;
		?*:*) valued= ;;
		:-c | :--config | :--from | :--radio | :--user) valued=$word ;;
		:-*) ;;
		*) words+=("$word") ;;
		esac
	done

	case $valued in
	-c | --config | --from)
		compopt -o default 2>/dev/null
		return 0
		;;
	?*) return 0 ;;
	esac
	if [ ${#words[@]} = 0 ] || [ "${words[*]}" = help ]; then
		_iwf_offer -W "$("$program" --help | awk '/^  iwf / { print $2 }') --help --version"
		return 0
	fi

	# Such as: iwf peril start|cancel TALKGROUP [--radio ID] [-c FILE]
	read -ra form < <("$program" "${words[0]}" --help 2>/dev/null | grep -m1 '^  iwf ')
	word=${form[${#words[@]} + 1]-}
	[[ $cur != -* ]] || word=
	case $word in
	*'|'*) _iwf_offer -W "${word//|/ }" ;;
	'[DIR]') compopt -o dirnames 2>/dev/null ;;
	TALKGROUP)
		_iwf_offer -W "$("$program" check --json "${config[@]}" 2>/dev/null |
			grep -o '"talkgroup": [0-9]*' | cut -d' ' -f2)"
		;;
	*) _iwf_offer -W "$(grep -oE -- '-[-a-z]+' <<<"${form[*]}" | sed 's/^-c$/--config/') --help" ;;
	esac
	return 0
}

complete -F _iwf iwf
