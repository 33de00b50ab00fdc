summary: The least power that keeps a floor, by linear programming
rank: 90
dimmer: lp.LinearProgram
options:
  floor: 0.8
sweep: {floor: [0.7, 0.9, 0.95]}
