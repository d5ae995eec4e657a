#!/usr/bin/env bash
# Records docs/viewer.gif: the real viewer in xterm, while a few keys are pressed.
# It needs Xvfb, xterm, xdotool, ImageMagick and the font DejaVu Sans Mono.
#
#     cargo build --release && xvfb-run -a -s "-screen 0 1280x800x24" docs/record.sh
set -euo pipefail
cd "$(dirname "$0")/.."

rastty=${1:-target/release/rastty}
frames=$(mktemp -d)
declare -i count=1000

LANG=C.UTF-8 xterm -fa "DejaVu Sans Mono" -fs 10 -b 0 -geometry 100x30+0+0 \
    -e env COLORTERM=truecolor "$rastty" rocket --spin 30 &
terminal=$!
trap 'kill "$terminal"; rm -r "$frames"' EXIT
sleep 2
window=$(xdotool search --pid "$terminal" | tail -1)
# Without a window manager, keys go to the window under the pointer.
xdotool mousemove 1 1

# Takes the given number of screenshots, about ten a second.
capture() {
    for _ in $(seq "$1"); do
        sleep 0.1 &
        import -silent -window "$window" "$frames/$((count++)).ppm"
        wait $!
    done
}

capture 25
# Wu's lines and Bresenham's, and then 16, 1 and 4 samples a pixel.
for key in x x s s s; do
    xdotool key "$key"
    capture 18
done

convert "$frames"/*.ppm -sample 25% -append +dither -colors 96 -unique-colors "$frames/palette.png"
convert -delay 10 "$frames"/*.ppm +dither -remap "$frames/palette.png" -layers optimize docs/viewer.gif
