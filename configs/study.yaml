panel: null   # for ssc and failure, where null is cluster216; zhou has its own three
fit: stretch   # or contain, cover
encoding: auto   # or sdr, pq, hlg, linear: overrides what a file says of itself
out: null   # null makes a new folder in runs/
overwrite: false
progress: true
