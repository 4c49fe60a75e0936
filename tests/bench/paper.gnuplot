# Draws the tables of `./run bench paper`. Run it in the folder that holds them.
set terminal svg size 1000,1050 font "sans,13" background "white"
set output "paper.svg"
set datafile separator ","
set key autotitle columnhead top left Left reverse
set style data linespoints
set grid
set logscale y
set offsets 0, 0, graph 0.35, 0
set multiplot layout 3,2

set ylabel "median µs"
set logscale x 2
set xlabel "grammar size, up to"
set title "Matching one grammar, 2 terms"
plot for [i=2:5] "match.csv" using 1:i
set title "Scoring one grammar, 2 terms"
plot for [i=2:4] "score.csv" using 1:i

unset logscale x
set xlabel "terms"
set title "Every match in the repository"
plot for [i=2:6] "sharing.csv" using 1:i

set xlabel "k"
set title "Top k, 3 terms"
plot for [i=2:3] "ta-time.csv" using 1:i
set title "Representative trees, full view"
plot for [i=2:4] "trees.csv" using 1:i

unset logscale y
set ylabel "median grammars"
set title "Grammars scored for the top k"
plot for [i=2:4] "ta-accesses.csv" using 1:i
unset multiplot
