#!/bin/sh
# For the portable archive: give this user a menu entry and "Open with" for this copy.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$share/applications" "$share/mime/packages" "$share/icons/hicolor/scalable/apps"
{
    grep -v '^Exec=' "$here/schizogui.desktop"
    printf 'Exec="%s/schizogui" %%F\n' "$here"
} >"$share/applications/schizogui.desktop"
cp "$here/schizogui.xml" "$share/mime/packages/"
cp "$here/schizogui.svg" "$share/icons/hicolor/scalable/apps/"
if command -v update-mime-database >/dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$share/applications"; fi
