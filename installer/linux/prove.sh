#!/usr/bin/env bash
# Prove SchizoGUI on a minimal Debian, which lacks the libraries that a developer's machine has.
#
#   sudo installer/linux/prove.sh deb    dist/schizogui_*.deb RECORDING.edf
#   sudo installer/linux/prove.sh source
#
# The host needs debootstrap, xvfb, openbox, xdotool, imagemagick and poppler-utils. MIRROR names a
# Debian mirror other than the default. Screenshots and the PDF go to build/proof/.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
proof=$project/build/proof
root=$(mktemp -d)
mkdir -p "$proof"

tidy() {
    kill $(jobs -p) 2>/dev/null || true
    umount -l "$root/proc" 2>/dev/null || true
    rm -rf --one-file-system "$root"
}
trap tidy EXIT

fail() {
    import -window root "$proof/failure.png"
    echo "FAILED: $1" >&2
    exit 1
}

source "$project/installer/proving.sh"

make_root() {
    chmod 755 "$root"
    debootstrap --variant=minbase bookworm "$root" ${MIRROR:-} >"$proof/debootstrap.log"
    cp -r /etc/apt/apt.conf.d/. "$root/etc/apt/apt.conf.d/"
    cp /etc/hosts "$root/etc/hosts"
    mount -t proc proc "$root/proc"
    # The screen runs on the host, so that it brings no library into the root.
    start_screen "$root/display"
    export DEBIAN_FRONTEND=noninteractive
    chroot "$root" apt-get update -qq
}

processes_in_root() {
    for process in /proc/[0-9]*; do
        if [ "$(readlink "$process/root" 2>/dev/null)" = "$root" ]; then echo "$process"; fi
    done
}

none_left() { [ -z "$(processes_in_root)" ]; }

quit_window() {
    xdotool key ctrl+q
    wait_for 15 none_left
}

prove_deb() {
    cp "$1" "$root/tmp/app.deb"
    chroot "$root" apt-get install -y -qq --no-install-recommends /tmp/app.deb >"$proof/apt.log"
    chroot "$root" useradd --create-home clinician
    local home=$root/home/clinician
    install -m 644 "$2" "$home/recording.edf"
    [ ! -e "$root/usr/bin/python3" ] || fail "the root has a Python of its own"
    local command
    command=$(chroot "$root" sed -n 's/^Exec=//p' /usr/share/applications/schizogui.desktop)
    chroot --userspec=clinician:clinician "$root" env -i HOME=/home/clinician DISPLAY="$DISPLAY" \
        ${command/\%F//home/clinician/recording.edf} &
    wait_for 60 xdotool search --name "Unsaved study"
    wait_for 120 compgen -G "$home/.local/share/SchizoGUI/unsaved/*/results/*/*.npz"
    import -window root "$proof/traces.png"
    xdotool key ctrl+r sleep 1 key ctrl+e sleep 2 key ctrl+a type /home/clinician/report.pdf
    xdotool key Return
    wait_for 400 test -s "$home/report.pdf"
    cp "$home/report.pdf" "$proof/"
    check_report "$proof/report.pdf"
    for step in 2 3 5; do
        xdotool key ctrl+$step sleep 3
        import -window root "$proof/step-$step.png"
    done
    [ "$(xdotool search --onlyvisible --name SchizoGUI | wc -l)" = 1 ] || fail "a worker opened a window"
    [ -n "$(find "$home/.cache" -name '*.nbc')" ] || fail "compiled code was not cached"
    [ ! -e "$home/.local/share/SchizoGUI/errors.log" ] || fail "$(cat "$home/.local/share/SchizoGUI/errors.log")"
    quit_window
}

prove_source() {
    chroot "$root" apt-get install -y -qq --no-install-recommends python3 ca-certificates >"$proof/apt.log"
    mkdir "$root/project"
    git -C "$project" archive HEAD | tar -x -C "$root/project"
    # The root reaches Python's packages the way that the host does.
    cp /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"
    local inside=(chroot "$root" env -i -C /project HOME=/root PATH=/usr/sbin:/usr/bin DISPLAY="$DISPLAY"
        PIP_CERT=/etc/host-certificates.crt)
    local index=${PIP_INDEX_URL:-$(python3 -m pip config get global.index-url 2>/dev/null || true)}
    local trusted=${PIP_TRUSTED_HOST:-$(python3 -m pip config get global.trusted-host 2>/dev/null || true)}
    inside+=(${index:+PIP_INDEX_URL=$index} ${trusted:+"PIP_TRUSTED_HOST=$trusted"})
    "${inside[@]}" python3 installer/run.py >"$proof/run.log" 2>&1 &
    wait_for 900 xdotool search --onlyvisible --name SchizoGUI
    sleep 3
    import -window root "$proof/from-source.png"
    quit_window
    "${inside[@]}" python3 installer/run.py test -q
}

make_root
"prove_$1" "${@:2}"
echo "Proved: $1"
