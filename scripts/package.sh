#!/bin/sh
# Builds an archive for each platform, a .deb for each of Linux, and SHA256SUMS.
#
#   scripts/package.sh VERSION FOLDER OS/ARCH...
set -eu
umask 022

fail() {
	echo "$*" >&2
	exit 2
}

[ $# -ge 3 ] || fail "usage: $0 VERSION FOLDER OS/ARCH..."
version=${1#v}
case $version in
*[!0-9A-Za-z.+-]* | [!0-9]* | "") fail "a version looks like 1.2.3 or 1.2.3-rc1, not $1" ;;
esac
mkdir -p "$2"
out=$(cd "$2" && pwd)
shift 2
case "$*" in
*linux/*) command -v dpkg-deb >/dev/null || fail "a .deb needs dpkg-deb: install dpkg" ;;
esac
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/built"

# put MODE FILE DESTINATION
put() {
	mkdir -p "$(dirname "$3")"
	install -m "$1" "$2" "$3"
}

# deb FOLDER ARCH
deb() {
	root=$work/deb-$2
	put 755 "$1/portico" "$root/usr/bin/portico"
	put 644 deployments/systemd/portico.service "$root/usr/lib/systemd/system/portico.service"
	put 600 deployments/systemd/portico.env "$root/etc/portico/portico.env"
	put 644 internal/cli/completion/portico.bash "$root/usr/share/bash-completion/completions/portico"
	put 644 internal/cli/completion/portico.fish "$root/usr/share/fish/vendor_completions.d/portico.fish"
	put 644 LICENSE "$root/usr/share/doc/portico/copyright"
	cp -R "$1/README.md" "$1/docs" "$root/usr/share/doc/portico"
	cp -R "$1/deployments" "$root/usr/share/portico"
	put 644 deployments/deb/conffiles "$root/DEBIAN/conffiles"
	put 755 deployments/deb/postinst "$root/DEBIAN/postinst"
	put 755 deployments/deb/prerm "$root/DEBIAN/prerm"
	# With a tilde, 1.2.3-rc1 sorts before 1.2.3.
	sed "s/@VERSION@/$(echo "$version" | tr - '~')/; s/@ARCH@/$2/" deployments/deb/control >"$root/DEBIAN/control"
	dpkg-deb --root-owner-group -Zgzip --build "$root" "$work/built/portico_${version}_$2.deb" >/dev/null
}

# An archive's files are root's, not those of whoever built it.
case $(tar --version) in
*GNU*) owner="--owner=0 --group=0" ;;
*) owner="--uid=0 --gid=0" ;;
esac

for platform; do
	os=${platform%/*} arch=${platform#*/}
	name=portico_${version}_${os}_$arch
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$work/$name/portico" ./cmd/portico
	cp -R LICENSE README.md docs "$work/$name"
	for file in nats/nats.conf postgres/init.sql systemd/portico.service systemd/portico.env; do
		put 644 "deployments/$file" "$work/$name/deployments/$file"
	done
	put 755 deployments/secrets.sh "$work/$name/deployments/secrets.sh"
	# shellcheck disable=SC2086 # $owner is two flags.
	tar $owner -czf "$work/built/$name.tar.gz" -C "$work" "$name"
	[ "$os" != linux ] || deb "$work/$name" "$arch"
done

cd "$work/built"
if command -v sha256sum >/dev/null; then sha256sum portico_*; else shasum -a 256 portico_*; fi | tee SHA256SUMS
mv ./* "$out"
