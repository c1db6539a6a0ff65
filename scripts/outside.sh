# What the scripts share that use the crates from outside the checkout. Sourcing it enters a scratch folder.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${ECG_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ecg-biometrics}
mkdir -p "$cache"
cache=$(cd "$cache" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CARGO_TARGET_DIR=$cache/target-outside CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false

read -ra releases <<< "${ECG_RELEASES:-cf8e757 4ab5d37}"

# unpack COMMIT FOLDER. The files get the present time, or cargo would take an earlier build of other files for theirs.
unpack() { mkdir -p "$2" && git -C "$root" archive "$1" | tar -xm -C "$2"; }

# features TREE: the library's features, without the two that need libtorch or OpenBLAS.
features() { sed -n '/^\[features\]/,/^$/s/^\([a-z-]*\) = .*/\1/p' "$1/Cargo.toml" | grep -vx 'torch\|lapack' | paste -sd,; }

# new_project NAME PATH [OPTION...]: starts a project on the crate at PATH as a user does, and enters it.
new_project() {
  cargo new --quiet --vcs none "$scratch/$1"
  cd "$scratch/$1"
  cargo add --quiet --path "${@:2}"
}

# run_parts PART...: calls those functions, which `parts` must list, or else all that it lists.
run_parts() {
  [ $# -gt 0 ] || set -- "${parts[@]}"
  for part in "$@"; do
    [[ " ${parts[*]} " = *" $part "* ]] || { echo "$part is not one of: ${parts[*]}" >&2; exit 2; }
    ("$part")
  done
}
