#!/usr/bin/env bash
# arm64_root.sh FOLDER PACKAGE...: unpacks arm64 packages, and what they depend on, into FOLDER.
# apt works here on lists of its own and installs nothing, so the system's packages stay as they are.
set -euo pipefail
root=$(realpath -m "$1")
shift
[[ $(cat "$root/packages" 2>/dev/null) != "$*" ]] || exit 0

echo "dev: unpacking for arm64 into $root: $*" >&2
state=$root/apt
mkdir -p "$state"/{lists,archives}/partial
: >"$state/status"
options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
  -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state" -o Debug::NoLocking=true)
# The system's hooks would tidy the system's cache.
printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$state/apt.conf"
# A source without arm64 fails here, which matters only if the next step lacks a package.
apt-get -c "$state/apt.conf" "${options[@]}" update || true
apt-get -c "$state/apt.conf" "${options[@]}" install -y --download-only --no-install-recommends "$@"

mkdir -p "$root/usr/lib"
ln -sfn usr/lib "$root/lib"
for package in "$state"/archives/*.deb; do
  dpkg-deb --fsys-tarfile "$package" | tar -x -C "$root" --keep-directory-symlink
done
find "$root/usr/lib" -lname '/*' -print0 | while IFS= read -rd '' link; do
  ln -sfnr "$root$(readlink "$link")" "$link"
done
rm -r "$state"
echo "$*" >"$root/packages"
