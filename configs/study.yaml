panel: null   # null is the study's own; zhou takes no other
fit: stretch   # or contain, cover
encoding: auto   # or sdr, pq, hlg, linear: overrides what a file says of itself
out: null   # null makes a new folder in runs/
overwrite: false
progress: true
