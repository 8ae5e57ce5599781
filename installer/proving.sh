# What the proofs for Linux and Windows share. Each defines `fail` itself.

# wait_for SECONDS COMMAND...
wait_for() {
    local end=$((SECONDS + $1))
    until "${@:2}" >/dev/null 2>&1; do
        ((SECONDS < end)) || fail "waited in vain for: ${*:2}"
        sleep 1
    done
}

# start_screen SCRATCH_FILE
start_screen() {
    Xvfb -displayfd 3 -screen 0 1366x768x24 -nolisten tcp -ac 3>"$1" 2>/dev/null &
    until [ -s "$1" ]; do sleep 0.2; done
    export DISPLAY=:$(cat "$1")
    openbox 2>/dev/null &
}

# check_report PDF: it holds the prediction and every analysis.
check_report() {
    local text
    text=$(pdftotext "$1" - | tr '\n' ' ')
    for expected in "would be patients" "Mixed minus fractal" "Path length" "Multifractal spectrum" \
        "Singularity spectrum" "Regions, with 95%" "Mean index of each network" "The templates"; do
        [[ $text == *"$expected"* ]] || fail "the report lacks: $expected"
    done
}
