"""Train a network of your own, compare it with SSC, and export it: python own_network.py PHOTOS [PANEL] [STEPS]"""

import sys

from torch import nn

import ldnet

photos, name, steps = [*sys.argv[1:], *["cluster216", "200"][len(sys.argv) - 2 :]]
panel = ldnet.load_panel(name)
rows, columns = panel.grid
network = nn.Sequential(  # any module from (N, 3, H, W) signal to (N, L) duties in [0, 1]
    nn.MaxPool2d((panel.height // rows // 2, panel.width // columns // 2)),
    nn.Conv2d(3, 16, 2, stride=2),
    nn.ReLU(),
    nn.Conv2d(16, 1, 3, padding=1, padding_mode="replicate"),
    nn.Sigmoid(),
    nn.Flatten(),
)

dimmer = ldnet.train([photos], panel=panel, model=network, steps=int(steps), out="runs/mine")

ssc = ldnet.load_dimmer("ssc", panel, floor=dimmer.options.floor)  # behind the same guard
result = ldnet.benchmark(panel=panel, methods={"mine": dimmer, "ssc": ssc}, out="runs/mine/bench")
for label, scores in result.summary["methods"].items():
    print(f"{label}: saves {scores['power_saving']:.1%} at {scores['pooled_psnr']:.2f} dB")

ldnet.export_model(dimmer, out="runs/mine/deploy", int8=False)
