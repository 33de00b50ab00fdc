panel: cluster216   # the panel that was measured: its resolution, its LEDs and all else but the LSF
dark: null   # a map with all LEDs off; null takes one named like dark.tif, or else fits a constant offset
white: null   # a map with all LEDs on, which gives the crop; null takes one named like white.tif or all_on.tif
crop: null   # the panel's [top,left,bottom,right] edges in camera pixels; null without white is the whole map
kernel_step: null   # read a single map as a kernel with this many panel pixels between entries
variable: null   # which matrix of a MAT file, or which worksheet
allow_missing: false   # accept a set of maps that lacks some LEDs
lsf: auto   # what the panel file uses: measured, gaussian, gaussians, super_gaussian or schmidt
out: null   # null makes a new folder in runs/
overwrite: false
progress: true
