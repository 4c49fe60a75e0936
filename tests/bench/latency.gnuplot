# Draws the latency.csv of `./run bench`. Run it in build/bench.
set terminal svg size 640,420 font "sans,13" background "white"
set output "latency.svg"
set datafile separator ","
set key top left Left reverse
set style data linespoints
set grid
set logscale xy
set xlabel "grammars"
set ylabel "median µs for the top 10"
plot "latency.csv" using 1:4 title "wfsearch, 3 terms" lc 1, \
     "" using 1:5 title "Xapian, 3 terms" lc 1 dt 2, \
     "" using 1:10 title "wfsearch, mixed" lc 2, \
     "" using 1:11 title "Xapian, mixed" lc 2 dt 2
