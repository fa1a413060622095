#!/usr/bin/env bash
# Installs peer tools: Python packages into .cache/python, and the Debian packages that are missing.
#   install-peers.sh REQUIREMENTS.txt [DEBIAN-PACKAGE...]
set -euo pipefail
cd "$(dirname "$0")/.."
requirements=$1
shift

command -v java >/dev/null || set -- "$@" default-jre-headless
missing=()
for package in "$@"; do
  dpkg -s "$package" >/dev/null 2>&1 || missing+=("$package")
done
if [ "${#missing[@]}" -gt 0 ]; then
  as_root=$([ "$(id -u)" -eq 0 ] || echo sudo)
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"
fi

[ -x .cache/python/bin/python ] || python3 -m venv .cache/python
.cache/python/bin/python -m pip install --quiet --requirement "$requirements"
