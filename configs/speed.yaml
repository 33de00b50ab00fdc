# Use an idle machine. Further parts: size (up to 8K) and count (up to 1,000 frames).
parts: [frame, 4k, start, clip, solver, training, ssim, slider]
video: null   # the file for the part clip, which is skipped without one
video_frames: null   # use no more than this many of its frames
out: null   # null makes a new folder in runs/
overwrite: false
