#!/bin/sh
# Makes sure that the tests have a Chromium. The argument is the folder that holds `playwright`.
set -u

has() { command -v "$1" >/dev/null; }
has_chromium() { has chromium || has chromium-browser; }

has_chromium && exit 0
"$1/playwright" install chromium && exit 0

give_up() {
    echo "The tests need Chromium. Playwright could not download it, and $1." >&2
    echo "Install it from your system's packages (on Debian: apt-get install chromium), and run this again." >&2
    exit 1
}

if [ "$(id -u)" = 0 ]; then
    as_root=
elif has sudo && sudo -n true 2>/dev/null; then
    as_root='sudo -n'
else
    give_up 'installing a system package needs root, or sudo without a password'
fi

announce() { echo "Playwright could not download Chromium. Installing the system package 'chromium' with $1."; }

if has apt-get; then
    announce apt-get
    $as_root apt-get update -q
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends chromium
elif has dnf; then
    announce dnf
    $as_root dnf install -y chromium
else
    give_up 'there is neither apt-get nor dnf to install it with'
fi
has_chromium || give_up 'installing the system package failed'
