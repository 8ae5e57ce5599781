#!/usr/bin/env bash
# Build the Windows installer, then install, use, upgrade and remove it in a fresh Wine prefix.
# Wine is not Windows.
#
#   installer/windows/prove.sh
#
# It needs micromamba, and the real cohorts in a folder `shared` beside the checkout (or in
# COHORTS). BUILT=1 takes the installer that is in dist/. Screenshots and the PDF go to
# build/proof/windows/.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
cohorts=${COHORTS:-$project/../shared/cohorts}
proof=$project/build/proof/windows
built=$project/build/windows/dist/schizogui
setup=$project/dist/SchizoGUI-setup.exe
export WINEPREFIX=$(mktemp -d)
export WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe,winemenubuilder.exe=;ucrtbase,mscms=n,b"
export LC_ALL=C.UTF-8
unset QT_QPA_PLATFORM SCHIZOGUI_HOME
work=$WINEPREFIX/drive_c/work
user=$WINEPREFIX/drive_c/users/$(id -un)
app=$user/AppData/Local/Programs/SchizoGUI
data=$user/AppData/Local/SchizoGUI
uninstall_key='HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\SchizoGUI'

tidy() {
    wineserver -k 2>/dev/null || true
    kill $(jobs -p) 2>/dev/null || true
    rm -rf "$WINEPREFIX"
}
trap tidy EXIT

screenshot() { import -window root "$proof/$1.png"; }

fail() {
    screenshot failure
    echo "FAILED: $1" >&2
    cat "$data/errors.log" >&2 2>/dev/null || true
    exit 1
}

source "$project/installer/proving.sh"

# Under Wine, a program's standard streams work only as pipes.
windows() { wine "$@" </dev/null 2>&1 | cat; }
cli() { windows "$app/schizogui-cli.exe" "$@" >>"$proof/cli.log" || fail "schizogui-cli $*"; }
has_key() { windows reg query "$@" >/dev/null; }
files_in() { (cd "$1" && find . -type f | sort); }
subjects() { [ "$(find "$data/unsaved" -path '*/subjects/*.json' | wc -l)" = "$1" ]; }
windows_open() { xdotool search --onlyvisible --name "SchizoGUI$" | wc -l; }

# Under Wine, the window does not get the focus back from a dialog.
press() { xdotool search --onlyvisible --name "SchizoGUI$" windowactivate --sync sleep 1; xdotool key "$@"; }

none_left() {
    for process in $(pgrep -fi 'schizogui(-cli|-setup)?\.exe|Un_[A-Z]\.exe|Un\.exe'); do
        ! grep -qzF "WINEPREFIX=$WINEPREFIX" "/proc/$process/environ" || return 1
    done
}

prepare() {
    [ -d "$cohorts/kyiv" ] || { echo "There are no cohorts in $cohorts." >&2; exit 1; }
    for program in Xvfb openbox xdotool import pdftotext pgrep; do
        command -v $program >/dev/null && continue
        apt-get update -qq || true
        apt-get install -y -qq --no-install-recommends xvfb openbox xdotool imagemagick poppler-utils procps
    done
    python3 "$project/installer/run.py" setup
    [ -n "${BUILT:-}" ] || python3 "$project/installer/build.py" windows
    rm -rf "$proof" && mkdir -p "$proof"
    start_screen "$WINEPREFIX/display"
    python3 "$project/installer/wine.py" prefix "$WINEPREFIX"
    mkdir -p "$work/cohort/"{controls,patients}
    cp "$cohorts/kyiv/Subject31_1.edf" "$work/Zoë rest.edf"
    cp "$cohorts/semmelweis/sub-002.edf" "$work/second.edf"
    local controls=("$cohorts"/moscow/norm/*) patients=("$cohorts"/moscow/sch/*)
    cp "${controls[@]:0:6}" "$work/cohort/controls"
    cp "${patients[@]:0:6}" "$work/cohort/patients"
}

install_it() {
    windows "$setup" /S || fail "the installer failed"
    diff <(files_in "$app" | grep -v '^./uninstall.exe$\|^./my study/') <(files_in "$built") ||
        fail "what is installed is not what was built"
    [ -n "$(find "$user" -name SchizoGUI.lnk)" ] || fail "there is no Start-menu entry"
    has_key "$uninstall_key" || fail "it is not among the installed programs"
    has_key 'HKCU\Software\Classes\.edf\OpenWithProgids' /v SchizoGUI.Recording || fail "no Open with"
    grep -q "GNU LESSER GENERAL PUBLIC LICENSE" "$app/THIRD-PARTY.txt" || fail "the LGPL is missing"
}

use_the_window() {
    windows "$app/schizogui.exe" 'C:\work\Zoë rest.edf' >"$proof/window.log" &
    wait_for 120 xdotool search --name "Unsaved study"
    sleep 5
    screenshot traces
    press ctrl+r sleep 1 key ctrl+e sleep 5 key ctrl+a type 'C:\work\report.pdf'
    xdotool key Return
    wait_for 900 test -s "$work/report.pdf"
    cp "$work/report.pdf" "$proof/"
    check_report "$proof/report.pdf"
    for step in 2 3 5; do
        press ctrl+$step sleep 15
        screenshot step-$step
    done
    ! windows "$setup" /S || fail "the installer ran over the open app"
    windows "$app/schizogui.exe" 'C:\work\second.edf' || fail "the second start failed"
    wait_for 60 subjects 2
    [ "$(windows_open)" = 1 ] || fail "a second start or a worker opened a window"
    press ctrl+q
    wait_for 60 none_left
}

use_the_commands() {
    cli analyze 'C:\work\cohort' --study 'C:\work\study' --analyses rhythms,irasa
    cli train 'C:\work\study' --model 'C:\work\model.json' --permutations 10
    cli predict 'C:\work\second.edf' --model 'C:\work\model.json'
    cli compare 'C:\work\study' --tests summary,clusters
    cli export 'C:\work\study' --out 'C:\work\features.xlsx'
    "$project/.venv/bin/python" "$project/installer/windows/compare_with_linux.py" \
        "$data"/unsaved/* "$work/Zoë rest.edf" || fail "the features differ from Linux's"
    [ ! -e "$data/errors.log" ] || fail "an error was logged"
}

upgrade_it() {
    # As an older version would have left them.
    mkdir -p "$app/_internal/dropped" && touch "$app/_internal/dropped/old.dll"
    windows reg add "$uninstall_key" /v DisplayVersion /d 0.1 /f >/dev/null
    cp -r "$work/study" "$app/my study"
    install_it
    ! windows reg query "$uninstall_key" /v DisplayVersion | grep -q ' 0\.1' || fail "the version is stale"
    cli info 'C:\work\second.edf'
}

remove_it() {
    local kept
    kept=$(files_in "$data/unsaved"; files_in "$app/my study")
    windows "$app/uninstall.exe" /S
    wait_for 120 none_left
    [ "$(ls "$app")" = "my study" ] || fail "it left: $(ls "$app")"
    [ "$kept" = "$(files_in "$data/unsaved"; files_in "$app/my study")" ] || fail "a study was touched"
    [ -z "$(find "$user" -name SchizoGUI.lnk)" ] || fail "the Start-menu entry is left"
    ! has_key "$uninstall_key" || fail "it is still among the installed programs"
    ! has_key 'HKCU\Software\Classes\SchizoGUI.Recording' || fail "Open with is left"
}

for stage in prepare install_it use_the_window use_the_commands upgrade_it remove_it; do
    echo "$stage, at $SECONDS s"
    $stage
done
echo "Proved under Wine: $setup"
