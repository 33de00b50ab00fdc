import h5py
import numpy as np
import OpenEXR
import openpyxl
import pytest
import scipy.io
import tifffile
from PIL import Image

from ldnet.base.errors import InputError
from ldnet.io.luminance import read_luminance, read_measurement

MAP = np.array([[0.5, 2, 1.25], [4, 1500.5, -0.25]])
LMK = b"Typ=Pic98::TPlane<float>\r\nLines=2\r\nColumns=3\r\n\0" + MAP.astype("<f4").tobytes()


@pytest.fixture
def read(tmp_path):
    def write_and_read(content):
        (tmp_path / "map.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_luminance(tmp_path / "map.txt")

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        "0.5,2,1.25\n4,1500.5,-0.25",
        "LED 5\nExposure;0,1\nUnit;cd/m²\n\n0,5;2;1,25;\n;;;\n4;1.500,5;-0,25;\nEnd of data\n",
        "# 2 3\n 5e-1   2  1.25\n 4 1500.5 -0.25\n",
        "y\\x [mm],0,0.5,1\n10,0.5,2,1.25\n20,4,1500.5,-0.25\n",
        ",0,1,2\n0,0.5,2,1.25\n1,4,1500.5,-0.25\n",
        "   0 1 2\n0 0.5 2 1.25\n1 4 1500.5 -0.25\n",
        "０．５，２，１．２５\n４，１５００．５，－０．２５",
        "A,B,C\n0.5,2,1.25\n4,1500.5,-0.25",
        "row,A,B,C\n1,0.5,2,1.25\n2,4,1500.5,-0.25",
        "top,0.5,2,1.25\nbottom,4,1500.5,-0.25",
        ",,0.5,2,1.25\n,,4,1500.5,-0.25",
        "x [mm],y [mm],L\n0,0,0.5\n0,1,4\n1,0,2\n1,1,1500.5\n2,0,1.25\n2,1,-0.25\n",
        "float\r\n10 11 5 7\r\n0,500\t2\t1,250\r\n4\t1500,5\t-0,25\r\n",
        LMK,
    ],
)
def test_spellings_of_one_map(read, content):
    assert np.array_equal(read(content), MAP)


@pytest.mark.parametrize(
    ("header", "line", "step_mm"),
    [
        ("point,x,y,luminance,u,v", "{n},{x},{y},{value},0.2,0.47", None),
        ("Name;Lv;x;y;X [cm];Y [mm];Status", "P{n};{value};0.3{n};0.31;{x};{y};ok", (1, 10)),
        ("LED,Row,Col,Reading", "{n},{y},{x},{value}", None),
        ("pos_y_mm pos_x_mm Y x y", "{y} {x} {value} 0.31 0.3{n}", (1, 1)),
        ("x,y,T,Result\nin,in,[°C],cd/m2", "{x},{y},25,{value}", (25.4, 25.4)),
        ("Ｘ（ｍｍ）,Ｙ（ｍｍ）,輝度,温度", "{x},{y},{value},25", (1, 1)),
        ("№;Х (мм);У (мм);Яркость", "{n};{x};{y};{value}", (1, 1)),
    ],
)
def test_lists_of_points_with_further_columns(tmp_path, header, line, step_mm):
    lines = [line.format(n=n, x=x, y=y, value=MAP[y, x]) for n, (x, y) in enumerate(np.ndindex(3, 2))]
    (tmp_path / "a.csv").write_text("\n".join(["Report 7", header, *lines[::-1]]), "utf-8")
    measurement = read_measurement(tmp_path / "a.csv")
    assert (measurement.values.tolist(), measurement.step_mm) == (MAP.tolist(), step_mm)


def test_units_of_luminance_and_of_a_corner(tmp_path, read):
    assert read("x,y,L [fL]\n0,0,1\n1,0,100\n")[0] == pytest.approx([3.426259, 342.6259])
    assert read("Unit: kcd/m²\n1,2\n4,3\n").tolist() == [[1000, 2000], [4000, 3000]]
    assert read("Display FL\n1,2\n4,3\n").tolist() == [[1, 2], [4, 3]]
    read("y/x [µm],0,500,1000\n0,1,5,2\n250,4,3,7\n")
    assert read_measurement(tmp_path / "map.txt").step_mm == (0.25, 0.5)


def test_column_letters_are_no_coordinates(read):
    values = np.random.default_rng(0).integers(9, 999, (3, 26))
    lines = [",".join(map(str, row)) for row in ("ABCDEFGHIJKLMNOPQRSTUVWXYZ", *values)]
    assert np.array_equal(read("\n".join(lines)), values)


def test_mat_7_3(tmp_path):
    """Laid out as MATLAB does: HDF5 behind 512 bytes of header, with columns first."""
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as root:
        for name, value, kind in ("map", MAP.T, "double"), ("pitch", [[0.2]], "double"), ("note", MAP, "char"):
            root.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_(kind)
        root["elsewhere"] = h5py.ExternalLink("b.mat", "map")
    with (tmp_path / "a.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    assert np.array_equal(read_luminance(tmp_path / "a.mat"), MAP)
    with pytest.raises(InputError, match="Choose from: map, pitch"):
        read_luminance(tmp_path / "a.mat", "elsewhere")


def test_random_maps_in_random_dress(read):
    random = np.random.default_rng(0)
    for _ in range(150):
        values = (random.random(random.integers(4, 9, 2)) * 10.0 ** random.integers(0, 5)).round(4)
        delimiter, decimal = [(",", "."), (";", ","), (";", "."), ("\t", ","), (" ", ","), (" ", ".")][
            random.integers(6)
        ]
        rows = [[f"{value:.4f}" for value in row] for row in values]
        if corner := random.choice(["", "y/x", "0"]):
            rows = [[corner, *(f"{0.3 * x:.1f}" for x in range(len(rows[0])))]] + [
                [str(7 * y), *row] for y, row in enumerate(rows)
            ]
        text = random.choice(["", "Map 3, centre\n\n"]) + "\n".join(map(delimiter.join, rows)).replace(".", decimal)
        assert np.array_equal(read(text), values), text


def test_pixel_numbers_are_dropped_but_a_ramp_is_kept(read):
    assert read("0,1,2,3\n5,9,8,5\n4,7,7,4\n").tolist() == [[5, 9, 8, 5], [4, 7, 7, 4]]
    assert read("0,1,2,3\n4,5,6,7\n").tolist() == [[0, 1, 2, 3], [4, 5, 6, 7]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("only words\n", "no rows of numbers"),
        ("1,2,3\n4,5\n7,8,9\n", "line 2: has 2 values"),
        ("1,2,3\n4,5,6\n7", "line 3: has 1 values"),
        ("1,2,3\n4,,6\n", "line 2: column 2: is empty"),
        ("1,2,3\n4,5,inf\n", "line 2: column 3: 'inf'"),
        ("1,2,3\n4,5,6\n#N/A,#N/A,#N/A\n", "line 3: column 1: '#N/A'"),
        ("1,2,3\n4,5,6\nover,over,over\n", "line 3: column 1: 'over'"),
        ("1,2,3\nLED 2\n4,5,6\n", "line 2: has 1 values"),
        (",9,2,7\n4,5,6,1\n", "line 1: starts with ''"),
        ("10,20,30,40\n5,9,8,5\n", "may be coordinates or luminance"),
        ("1,234\t5\n6\t7\n", "'1,234' may mean"),
        ("0,0,5\n0,1,6\n1,0,7\n1,1,8\n", "Add the header 'x,y,luminance'"),
        ("x,y,L\n0,0,5\n0,1,6\n1,0,7\n", "do not fill an even grid"),
        ("float\n0 2 0 1\n1\t2\n3\t4\n", "announces 3×2 values, but 2×2"),
        (LMK[:-4], "cut short"),
        (LMK.replace(b"Lines=2", b"Lines=99999"), "past the limit"),
        (b"MATLAB 7.3 MAT-file", "cut short"),
        ("".join(f"{n},{n % 4},{n // 4},{n * n},0.3\n" for n in range(12)), "looks like a list of points"),
        ("".join(f"P{n},{n % 4},{n // 4},{n * n}\n" for n in range(1, 15)), "looks like a list of points"),
        ("No,Lv,u,v\n1,5,0.2,0.4\n2,6,0.2,0.4\n", "two columns must give their places"),
        ("No,Lv,x,y\n1,5,0.31,0.32\n2,6,0.30,0.33\n", "do not fill an even grid"),
        ("x,y,before,after\n0,0,5,6\n1,0,7,8\n", "any of before, after may be the luminance"),
        ("row,column,x,y\n0,0,5,6\n0,1,7,8\n", "none of its columns is the luminance"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_binary_formats(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(MAP))
    scipy.io.savemat(tmp_path / "a.mat", {"map": MAP, "pitch": 0.2, "x": [1, 2, 3], "note": "text"})
    tifffile.imwrite(tmp_path / "a.tif", MAP.astype(np.float32))
    OpenEXR.File({}, {"Y": MAP.astype(np.float32)}).write(str(tmp_path / "a.exr"))
    book = openpyxl.Workbook()
    for row in (["Luminance"], [], *MAP.tolist()):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    for file in tmp_path.iterdir():
        assert np.array_equal(read_luminance(file), MAP), file.name
        assert read_measurement(file).saturation is None


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
def test_integer_formats_give_counts_and_their_saturation(tmp_path, suffix):
    Image.fromarray(np.uint16([[1, 65535], [300, 4]])).save(tmp_path / f"a.{suffix}")
    measurement = read_measurement(tmp_path / f"a.{suffix}")
    assert measurement.values.tolist() == [[1, 65535], [300, 4]]
    assert measurement.saturation == 65535
    assert measurement.clipped.tolist() == [[False, True], [False, False]]


def test_colour_is_weighed_as_in_bt709(tmp_path):
    Image.fromarray(np.uint8([[[255, 0, 0], [0, 100, 0]]])).save(tmp_path / "a.png")
    measurement = read_measurement(tmp_path / "a.png")
    assert np.allclose(measurement.values, [[0.2126 * 255, 71.52]], atol=0.02)
    assert measurement.clipped.tolist() == [[True, False]]


def test_one_of_several_matrices_must_be_named(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"dark": 0 * MAP, "lit": MAP})
    assert np.array_equal(read_luminance(tmp_path / "a.mat", "lit"), MAP)
    with pytest.raises(InputError, match="dark, lit"):
        read_luminance(tmp_path / "a.mat")
    with pytest.raises(InputError, match="Did you mean 'lit'"):
        read_luminance(tmp_path / "a.mat", "lid")


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[1, np.nan]]), "row 1, column 2 is nan"),
        (np.zeros((2, 2, 3)), "shape"),
        (np.zeros((2, 2), complex), "not real numbers"),
        (np.zeros((1, 40_000), np.uint8), "past the limit"),
        (np.array([[{}]]), "objects"),
    ],
)
def test_arrays_that_are_no_maps(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=message):
        read_luminance(tmp_path / "a.npy")


def test_sim2_spread_function(data):
    file = data / "lsf/led_psf.mat"
    assert np.array_equal(read_luminance(file), scipy.io.loadmat(file)["led_psf"])
