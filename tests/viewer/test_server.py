import http.client
import json
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest
import torch
from PIL import Image
from support import shown_signal, small, small_matrix

import ldnet
from ldnet.display.spec import LsfSpec
from ldnet.report.columns import written
from ldnet.viewer import frames
from ldnet.viewer.tuning import widened

WHOLE = {"left": 0, "top": 0, "width": 100, "height": 60, "step": 1}


def call(address, path, query=None, **headers):
    """The status, and the JSON with any picture after it."""
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    headers = {"Content-Type": "application/json"} | {key.replace("_", "-"): value for key, value in headers.items()}
    connection.request("GET" if query is None else "POST", path, query and json.dumps(query), headers)
    response = connection.getresponse()
    line, _, pixels = response.read().partition(b"\n")
    connection.close()
    answer = json.loads(line)
    if pixels:
        answer["pixels"] = np.frombuffer(pixels, np.uint8).reshape(answer["height"], answer["width"], 4)[..., :3]
    return response.status, answer


def picture(address, **query):
    return call(address, "/api/left/picture", {"input": 0, "method": "max", "window": WHOLE} | query)[1]


def test_only_its_own_page_is_answered(serve, photos, tmp_path):
    address = serve(photos)
    port, save = urlsplit(address).port, {"input": 0, "methods": ["max", "ssc"]}
    assert address == f"http://127.0.0.1:{port}/"
    strangers = [
        {"Host": f"other.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ]
    for headers in strangers:
        assert [call(address, *each, **headers)[0] for each in (["/"], ["/api/session"], ["/api/save", save])] == [
            403
        ] * 3
    assert call(address, "/api/save", save, Content_Type="text/plain")[0] == 415 and not (tmp_path / "tuned").exists()
    assert call(address, "/api/save", save, Host=f"localhost:{port}", Origin=f"http://localhost:{port}")[0] == 200


def test_only_the_given_inputs_and_methods_are_served(serve, photos):
    address = serve(photos / "0.png")
    assert "no input 1" in picture(address, input=1)["error"]
    assert "input must be" in picture(address, input=str(photos / "1.png"))["error"]
    assert "unknown method" in picture(address, method=str(photos / "model.safetensors"))["error"]
    assert "outside the panel" in picture(address, window=WHOLE | {"top": 1})["error"]
    assert call(address, "/static/../server.py")[0] == 404
    assert picture(address)["pixels"].shape == (60, 100, 3)


def test_a_port_in_use_gets_one_line(run, panel_file):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = run("view", f"panel={panel_file}", f"port={taken.getsockname()[1]}", "open=false")
    assert ran.status == 2 and "port=0" in ran.err and len(ran.err.splitlines()) == 1


def test_the_layers_are_those_of_an_independent_model(serve, photos):
    address, signal = serve(photos), np.asarray(Image.open(photos / "0.png")) / 255
    light = signal.max(2) ** 2.2
    duties = light.reshape(3, 20, 5, 20).max((1, 3)).ravel()
    backlight = small_matrix() @ duties
    shown = shown_signal(signal, backlight[..., None], 2.2, 0.001, plain=False)

    def close(expected, **query):
        np.testing.assert_allclose(picture(address, **query)["pixels"], 255 * expected.clip(0, 1), atol=0.7)

    close(shown)
    close(signal, layer="input")
    close(shown * 8 ** (1 / 2.2), exposure=3)
    close((shown**2.2 + 0.01 * 5000 / np.pi / 800) ** (1 / 2.2), lux=5000)
    close(np.dstack([backlight ** (1 / 2.2)] * 3), layer="backlight")
    close(((signal**2.2 / backlight[..., None] - 0.001) / 0.999).clip(0) ** (1 / 2.2), layer="drive")
    window = {"left": 40, "top": 9, "width": 30, "height": 12, "step": 3}
    close(shown[9:21, 40:70].reshape(4, 3, 10, 3, 3).mean((1, 3)), window=window)
    assert picture(address, layer="zones")["duties"] == pytest.approx(duties, abs=1e-6)
    starved = backlight < 0.8 * light
    red = (picture(address, layer="floor", window=WHOLE | {"step": 4})["pixels"] == (255, 48, 64)).all(2)
    assert starved.any() and (red == starved.reshape(15, 4, 25, 4).any((1, 3))).all()

    y, x = np.argwhere(starved)[0].tolist()
    pixel = call(address, "/api/left/pixel", {"input": 0, "method": "max", "x": x, "y": y})[1]
    assert (pixel["asked"], pixel["shown"]) == pytest.approx((light[y, x], backlight[y, x]), rel=1e-3)


@pytest.mark.parametrize("method", ["ldnet", "ldnet_lite", "solver"])
def test_a_tuned_still_has_the_figures_of_bench(serve, photos, method):
    scores = picture(serve(photos), method=method, tuning={"floor": 0.9, "price": 0.03, "leakage": 0.004})["scores"]
    options = {"floor": 0.9, "relative_weight": 0.03, "sweep": False, "progress": False}
    (row,) = ldnet.benchmark(photos / "0.png", small(leakage=0.004), method, **options).rows
    assert scores == {key: written(key, row[key]) for key in scores}


def test_a_changed_panel_is_drafted_once_and_without_scores(serve, photos):
    """Max reads no leakage, so here the draft is already the final picture."""
    address = serve(photos)
    before, draft, final = (picture(address, draft=True, tuning={"leakage": each}) for each in (0.001, 0.05, 0.05))
    assert ["scores" in each for each in (before, draft, final)] == [True, False, True]
    assert (draft["pixels"] == final["pixels"]).all() and (draft["pixels"] != before["pixels"]).any()


def test_a_clip_has_the_figures_of_bench_even_if_no_frame_fits_the_cache(serve, photos, monkeypatch):
    monkeypatch.setattr(frames, "_CACHE_BYTES", 1)
    monkeypatch.setattr(frames, "_TARGETS", 1)
    address, query = serve(photos, "as_clips=true"), {"input": 0, "method": "max+guard", "tuning": {"floor": 0.6}}

    def settled(ask):
        return next(answer for answer in iter(ask, None) if "seeking" not in answer and answer.get("complete", True))

    assert settled(lambda: picture(address, **query, frame=2))["preview"]
    assert settled(lambda: picture(address, **query, frame=7)) == {"ends_at": 3}
    track = settled(lambda: call(address, "/api/left/track", query)[1])
    (row,) = ldnet.benchmark(photos, small(), "max+guard", as_clips=True, floor=0.6, progress=False).rows
    for key in ("power_saving", "psnr", "pooled_psnr", "luminance_floor", "still_change"):
        assert track["scores"][key] == written(key, row[key])
    middle = settled(lambda: picture(address, **query, frame=1))
    assert not middle["preview"] and middle["scores"]["power_saving"] == f"{track['points'][1][0]:.1%}"


@pytest.mark.parametrize(
    ("lsf", "twice"),
    [
        ({"model": "gaussian", "sigma": 9}, {"sigma": 18}),
        ({"model": "gaussians", "sigmas": [6, 12], "weights": [2, 1]}, {"sigmas": [12, 24]}),
        ({"model": "schmidt", "fwhm": 1.2, "unit": "pitch"}, {"fwhm": 2.4}),
        ({"model": "zone_filter", "sigma": 0.6, "taps": 5}, {"sigma": 1.2}),
    ],
)
def test_a_widened_lsf_is_one_with_longer_lengths(lsf, twice):
    panels = small(lsf=widened(LsfSpec(**lsf), 2)), small(lsf=lsf | twice)
    torch.testing.assert_close(*(panel.backlight(torch.eye(15)) for panel in panels), atol=1e-4, rtol=0)
