summary: Dims only dark zones, with spatial and temporal filters (Chen et al. 2006)
rank: 50
dimmer: chen.Chen
options:
  reading: squares   # of the paper's first equation: squares or weighted_mean
  t_l: 0.0625   # LED levels, of 63, per squared code
  t_m: 5   # a scene whose mean level is at most this is dark
  t_b: 3   # how much a dark scene's brighter zones are lifted
  t_sf: 20   # the most that a zone lies below its neighbours
  temporal: true
sweep: {t_l: [0.002, 0.004, 0.008, 0.02, 0.2]}
