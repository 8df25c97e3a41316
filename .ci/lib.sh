# Functions for the scripts that build and check the project. Source it from the project's root.

# Installs those of the named Debian packages that are missing.
need_packages() {
  local missing=() package sudo=
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=sudo
  # apt fails, and does not wait, when another script is using it.
  $sudo flock /var/lib/apt sh -c 'apt-get update -qq &&
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"' sh "${missing[@]}"
}

# Runs a cargo command on Debian's Rust, which has the source of `core` and takes unstable flags.
debian_cargo() {
  need_packages rustc-web cargo-web rust-web-src >&2
  RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo "$@"
}

version() {
  sed -n '0,/^version = /s/^version = "\(.*\)"/\1/p' Cargo.toml
}

host_target() {
  rustc -vV | sed -n 's/^host: //p'
}

has_target() {
  [[ -d $(rustc --print target-libdir --target "$1") ]]
}

# cross_cargo TARGET COMMAND...: uses the target if rustup has it, and otherwise builds `core`, or
# the crates in $build_std.
cross_cargo() {
  local target=$1
  shift
  if has_target "$target"; then
    cargo "$@" --target "$target"
  else
    debian_cargo "$@" --target "$target" -Zbuild-std="${build_std:-core}"
  fi
}

# cross_cmake TARGET ARGUMENT...: configures a CMake build that finds `core` as cross_cargo does.
cross_cmake() {
  has_target "$1" && { cmake "${@:2}"; return; }
  debian_cargo --version >/dev/null
  export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1
  cmake "${@:2}" -DPRWB_CARGO=/usr/bin/cargo -DPRWB_CARGO_FLAGS=-Zbuild-std=core
}

# Fails if a static library defines a global symbol that is not the interface's.
only_ours() {
  nm --extern-only --defined-only --format=just-symbols "$1" | LC_ALL=C sort | diff - "${project:-.}/cmake/symbols.txt"
}

# Fails if a static library needs a symbol that packaging/needs.txt, or a further pattern, does not allow.
needs_only_listed() {
  local symbols
  symbols=$(nm --undefined-only --format=just-symbols "$1")
  if grep -vxE -f "${project:-.}/packaging/needs.txt" -e "${2:-}" <<<"$symbols"; then
    echo "$1 needs the symbols above, which the manual does not list" >&2
    return 1
  fi
}

# python_environment FOLDER PACKAGE...: makes a virtual environment if need be, and installs in it.
python_environment() {
  python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
  [[ -x $1/bin/pip ]] || python3 -m venv "$1"
  "$1/bin/pip" install --quiet "${@:2}"
}

# torch_environment FOLDER PRWB PACKAGE...: the same, over Debian's PyTorch, which has no CUDA libraries to
# download. That needs Debian's Python, and NumPy 1.
torch_environment() {
  need_packages python3-torch python3-venv
  [[ -x $1/bin/pip ]] || /usr/bin/python3 -m venv --system-site-packages "$1"
  "$1/bin/pip" install --quiet 'numpy>=1.26.1,<2' "${@:3}"
  "$1/bin/pip" install --quiet --no-deps --force-reinstall "$2"
}

# The oldest glibc that the wheels and the bundle run on.
glibc=2.17

# old_glibc_cc RUST-TARGET ARGUMENT...: a C compiler that links against that glibc.
old_glibc_cc() {
  [[ -x target/zig/bin/python-zig ]] || python_environment target/zig ziglang >&2
  target/zig/bin/python-zig cc -target "${1%%-*}-linux-gnu.$glibc" "${@:2}"
}

# without_rust FOLDER: makes the PATH a folder of links to the system's programs, less Rust's.
without_rust() {
  mkdir "$1"
  ln -s /usr/bin/* "$1"
  rm -f "$1"/{cargo,rustc,rustup}*
  export PATH=$1
  hash -r
  if command -v cargo; then return 1; fi
}
