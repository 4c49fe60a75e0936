#!/usr/bin/env bash
# Starts both services on loopback, indexes something, searches it, and stops them.
# usage: demo.sh BIN [PATH TERM... | INDEX_ARGUMENT... -- TERM...]
set -euo pipefail

bin=$1
shift
work=$(mktemp -d)
services=()
# shellcheck disable=SC2317  # The trap calls it.
stop() {
  ((${#services[@]} == 0)) || kill "${services[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap stop EXIT

# Starts a service on a free port, and leaves that in $address.
start() {
  local log=$work/$1.log
  : >"$log"
  "$bin/wfsearch-$1" --listen 127.0.0.1:0 --data "$work/$1" "${@:2}" 2>"$log" &
  services+=($!)
  until address=$(grep -Po '"listening","address":"\K[^"]+' "$log"); do
    kill -0 $! 2>/dev/null || { cat "$log" >&2 && exit 1; }
    sleep 0.05
  done
  echo "Started wfsearch-$1 on $address"
}

# ask COMMAND WORD...
ask() {
  printf '\n$ wfsearch %s\n' "$*"
  "$bin/wfsearch" "$1" --searcher "$searcher" --generation "$generation" "${@:2}"
}

start indexer
indexer=$address
start searcher --indexer "$indexer"
searcher=$address

inputs=("${1:-$(dirname "$0")}")
terms=("${@:2}")
for ((i = $#; i > 0; i--)); do
  if [[ ${!i} == -- ]]; then inputs=("${@:1:i-1}") terms=("${@:i+1}"); fi
done
# An address may hold a password.
shown=$(sed -E 's#://[^/ ]*@#://#g; s#(://[^ ?]*)\?[^ ]*#\1#g' <<<"${1:+${inputs[*]}}")
printf '\n$ wfsearch index %s\n' "${shown:-docs/examples}"
# A refused file is reported, and the rest are still worth searching.
status=0
"$bin/wfsearch" index "${inputs[@]}" --indexer "$indexer" || status=$?
generation=$("$bin/wfsearch" status --indexer "$indexer" --json | grep -Po '"generation":"\K\d+')
((generation > 0)) || { echo "No workflow was indexed from $shown" >&2 && exit 1; }

if (($#)); then
  # The options of search, such as --rank, are not all those of find.
  [[ " ${terms[*]}" == *" -"* ]] || ask find "${terms[@]}"
  ask search "${terms[@]}"
else
  ask find assemble a metagenome with metaspades and metabat2
  ask find megahit metaspades
  ask search 23andMe HapMap
  ask search OMIM PubMed
fi
exit "$status"
