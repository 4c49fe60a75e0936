#!/usr/bin/env bash
# Prints the Debian packages that own the shared libraries which the programs load.
# usage: runtime-packages.sh PROGRAM...
set -euo pipefail

(($#)) || { echo "usage: $0 PROGRAM..." >&2 && exit 2; }
libraries=$(ldd "$@")
if grep 'not found' <<<"$libraries" >&2; then exit 1; fi

awk '$2 == "=>" { print $3 }' <<<"$libraries" | sort -u | while read -r library; do
  path=$(realpath "$library")
  # /lib is a link to /usr/lib, and dpkg knows each file under only one of the two.
  dpkg-query -S "$path" 2>/dev/null || dpkg-query -S "${path#/usr}" || exit 1
done | cut -d: -f1 | sort -u
