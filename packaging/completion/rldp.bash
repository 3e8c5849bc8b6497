# shellcheck shell=bash
# Completion for rldpd, rldpctl and rldp-lab. Commands and options come from the program's --help,
# so they cannot fall behind it.

_rldp() {
  local program=$1 current=$2 previous=$3 words='' word commands command=()
  case $previous in
    -i | --interface) words=$(command ls /sys/class/net) ;;
    --join) words='ibss mesh' ;;
    --mode) words='reliable paper pdp flood' ;;
    --log-level) words='error warning info debug' ;;
    -m | --medium) words='sim netns ns3 hosts' ;;
    --ipv6) words='link-local off advertisements' ;;
    --loss-by) words='netem nftables' ;;
    --priority) words='high normal low' ;;
    --rate) [[ $program != *rldpd ]] || words='auto' ;;
    --radio) words='paper ofdm pi' ;;
    --into | --state)
      mapfile -t COMPREPLY < <(compgen -d -- "$current")
      compopt -o filenames 2>/dev/null || true
      return
      ;;
    --format) words='text dot netjson' ;;
    *)
      commands=$("$program" --help 2>/dev/null |
        awk 'tolower($0) ~ /commands:$/ { on = 1 } on && /^  [a-z]/ { print $1 } /^$/ { on = 0 }')
      for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ -n $word ]] && grep -qxF -- "$word" <<<"$commands"; then
          command=("$word")
          break
        fi
      done
      if [[ $current == -* ]]; then
        words=$("$program" "${command[@]}" --help 2>/dev/null |
          grep -oE -- '--[a-z][a-z0-9-]*' | sort -u)
      elif ((${#command[@]} == 0)) && [[ $previous != -* || $previous == --json ]]; then
        words=$commands
      fi
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _rldp rldpd rldpctl rldp-lab
