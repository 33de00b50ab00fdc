parts: [frame, solver, training, ssim, slider]   # also size (up to 8K) and count (up to 1,000 frames); use an idle machine
out: null   # null makes a new folder in runs/
overwrite: false
