#!/usr/bin/env bash
# Runs inside the image, for ./run image: starts both services, and indexes and searches through them.
set -euo pipefail

[[ $(id -u) != 0 ]] || { echo "the image runs as root" >&2 && exit 1; }
work=$(mktemp -d /var/lib/wfsearch/check.XXXXXX)
cd "$work"
# Sockets in a folder, since a container may share the host's network.
indexer=(--indexer "unix:$work/indexer.socket")
searcher=(--searcher "unix:$work/searcher.socket")
wfsearch-indexer --data indexer --listen "${indexer[1]}" --log-level warning &
services=($!)
wfsearch-searcher --data searcher --listen "${searcher[1]}" "${indexer[@]}" --log-level error &
services+=($!)
trap 'kill "${services[@]}"; wait; rm -rf "$work"' EXIT
for _ in {1..300}; do
  wfsearch status "${searcher[@]}" &>/dev/null && break
  sleep 0.1
done

for name in folder archive git; do
  mkdir "$name"
  echo "version 1.0
task align { command { tool_of_$name } }
workflow $name { input { Boolean go = false } if (go) { call align } }" >"$name/$name.wdl"
done
tar -czf archive.tar.gz archive
git -C git init --quiet --initial-branch main
git -C git add .
git -C git -c user.name=check -c user.email= commit --quiet --message check

for place in folder archive.tar.gz "file://$work/git"; do
  name=$(basename "$place" .tar.gz)
  generation=$(wfsearch index "$place" "${indexer[@]}" --json | grep -oP '"generation":"\K\d+')
  wfsearch find "tool=tool_of_$name" "${searcher[@]}" --generation "$generation" | tee found
  grep -qF "\"$name.go\": true" found
done
echo "The image works, as user $(id -u)."
