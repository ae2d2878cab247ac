# Draws docs/size-speed.svg from the tables of the manual. From the top of the checkout: gnuplot datasets/plot.gp
set terminal svg size 900,380 font "sans-serif,12" background "white"
set output "docs/size-speed.svg"
set datafile separator "|"
set multiplot layout 1,2
set key off
set logscale x
set xlabel "seconds to pack"

# Rows of label, bytes, seconds, and 1 for ours.
cohort = "< tr -d , < docs/benchmarks.md | awk -F '|' -v OFS='|' '" . \
    "$2 == \" added \" { split($0, tools) } /^. pneumococcus/ && ++n == 1 { split($0, bytes) }" . \
    "/^. pneumococcus/ && n == 2 { for (i = 5; i <= 7; i++) print tools[i], bytes[i], $(i - 2), i == 5 }'"
single = "< tr -d , < docs/codecs.md | awk -F '|' -v OFS='|' '" . \
    "/^. chr20 / { on = 1; getline; next } !NF { on = 0 } on { ours = gsub(/[*]/, \"\"); print $2, $3, $4, ours }'"
colour(ours) = ours > 0 ? 0x0072b2 : 0x666666

set title "616 pneumococcus drafts"
set ylabel "MB added to the reference"
set logscale y
plot [1:100][1:20] cohort using 3:($2 / 1e6):(colour($4)) with points pt 7 lc rgb variable, \
    cohort using 3:($2 / 1e6):1 with labels left offset 0.3,0

set title "chr20 by itself; our levels in blue"
set ylabel "MB"
unset logscale y
set xtics 100
plot [0.005:50000][11.5:14.7] single using 3:($2 / 1e6):(colour($4)) with points pt 7 lc rgb variable, \
    single using 3:($2 / 1e6):($4 > 0 ? strcol(1) : "") with labels right offset -0.3,0, \
    single using 3:($2 / 1e6):($4 > 0 ? "" : strcol(1)) with labels left offset 0.3,0
unset multiplot
