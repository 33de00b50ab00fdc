panel: cluster216   # the panel that was measured: its resolution, its LEDs and all else but the LSF
plan: false   # write plan.csv, the LEDs to light in each shot, and read nothing
shots: 40   # the most shots in the plan; a wide LSF needs more
dark: null   # a shot with all LEDs off; null takes one named like dark.tif, or else fits a constant offset
white: null   # a shot with all LEDs on, to check the rest by; null takes one named like white.tif or all_on.tif
ramp: null   # a photometer's grey ramp, for the LC's response; null takes a table named like ramp.csv
gamma: null   # decode the shots by this power, or by srgb; 1 says that they are linear, and null checks it
crop: null   # the panel's [top,left,bottom,right] edges in camera pixels; null finds them
kernel_step: null   # read a single map as a kernel with this many panel pixels between entries
variable: null   # which matrix of a MAT file, or which worksheet
allow_missing: false   # accept a set of shots that lacks some LEDs
lsf: auto   # what the panel file uses: measured, gaussian, gaussians, super_gaussian or schmidt
out: null   # null makes a new folder in runs/
overwrite: false
progress: true
