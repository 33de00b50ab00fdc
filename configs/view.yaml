panel: cluster216
methods: [ssc+guard, ldnet]   # left and right; the page offers all others, and any more checkpoints listed here
port: 0   # on 127.0.0.1; 0 takes a free one
open: true   # open the page in your browser
as_clips: false   # read each folder as the numbered frames of one clip
fit: stretch   # or contain, cover
encoding: auto   # or sdr, pq, hlg, linear: overrides what a file says of itself
t_tf: 0.125   # the least rate of the temporal filter, for methods with temporal=true
lag: false   # show each frame of a clip with the duties of the one before
out: null   # where the page saves settings; null makes a new folder in runs/
