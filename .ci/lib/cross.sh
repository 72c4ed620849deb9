# Rust for other systems, from Debian's packages alone. Sourced by the tasks platforms and wine.
windows=x86_64-pc-windows-gnu
macos=aarch64-apple-darwin
cross_target=${LACE_CROSS_TARGET_DIR:-$root/target/cross}

need_packages() {
  [ "$(dpkg-query -Wf '${db:Status-Status}\n' "$@" 2>&1 | sort -u)" = installed ] && return
  apt-get update -q
  DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "$@"
}

# Debian's Rust comes with its library's source, and so serves any target. It lands in /usr/bin.
need_cross_rust() {
  if ! [ -e /usr/bin/cargo ] && command -v cargo > /dev/null &&
    ! PATH=${PATH%%/usr/bin*} command -v cargo > /dev/null; then
    echo "Debian's cargo would hide $(command -v cargo); put that before /usr/bin in PATH" >&2
    return 1
  fi
  need_packages rustc-web cargo-web rust-web-src
}

# cross SUBCOMMAND FLAGS...
cross() {
  RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$cross_target CARGO_INCREMENTAL=0 \
    /usr/bin/cargo "$1" --locked -Zbuild-std "${@:2}"
}
