panel: cluster216
method: ssc   # it dims every design, so it cannot be a checkpoint trained for one panel
zones: null   # counts such as [100,400], or grids such as [[9,24]]; null is the panel's at half, equal and twice the density
shapes: [schmidt, gaussian]   # of the LSF; also super_gaussian, of order 2
fwhm_per_pitch: [1.2, 1.5, 2.0]
fit: stretch   # or contain, cover
encoding: auto   # or sdr, pq, hlg, linear: overrides what a file says of itself
out: null   # null makes a new folder in runs/
overwrite: false
progress: true
