# The README's plot. Each line of `data` has a mode, the loss in percent, delivery and frames.
set terminal svg size 820,300 font "sans-serif,13" background "white"
set multiplot layout 1,2
set border 3 linecolor "#888888"
set grid ytics linetype 1 linecolor "#e4e4e4"
set xtics 0,20 nomirror format "%g%%"
set ytics nomirror
set xrange [-2:42]
set xlabel "Frames lost on each link"
array modes = ["flood", "paper", "reliable"]
array colors = ["#999999", "#e69f00", "#0072b2"]
of(mode, field) = strcol(1) eq mode ? column(field) : NaN
set datafile missing NaN
lines(field) = sprintf("for [i=1:3] data using 2:(of(modes[i], %d)) with linespoints linewidth 2 pointtype 7 pointsize 0.6 linecolor rgb colors[i] title modes[i]", field)

set title "Messages delivered (%)"
set key bottom left reverse Left invert
set yrange [70:101]
eval "plot ".lines(3)

set title "Frames for each message"
unset key
set yrange [0:105]
eval "plot ".lines(4)
unset multiplot
