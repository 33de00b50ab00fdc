// The two pictures, the divider between them, zoom and pan, and the marks on the LEDs.

import { $, clamp, colour, freshContext } from "./dom.js";

const MOST_SCALE = 32; // screen pixels to one of the panel's
const CLICK_SLOP = 4;

export class Stage {
  // `on` has view(), point(pixel) and led(index).
  constructor(panel, on) {
    Object.assign(this, { panel, on, box: $("#stage"), pictures: {}, failed: [], allLeds: false, near: null });
    this.box.style.aspectRatio = `${panel.width} / ${panel.height}`;
    this.zoom = 1;
    this.centre = { x: panel.width / 2, y: panel.height / 2 };
    this.divide(0.5);
    this.listenToDivider();
    this.listenToPointers();
    $("#zoom-in").onclick = () => this.zoomBy(2);
    $("#zoom-out").onclick = () => this.zoomBy(0.5);
    $("#zoom-fit").onclick = () => this.zoomBy(0);
    this.measure();
    new ResizeObserver(() => this.moved()).observe(this.box);
  }

  // The panel's pixels in view, and how many of them make one on the screen.
  get window() {
    const step = Math.max(1, Math.round(1 / (this.scale * devicePixelRatio)));
    const [first, last] = [this.toPanel(0, 0), this.toPanel(this.width, this.height)];
    const [left, top] = [first.x, first.y].map((edge) => Math.max(0, Math.floor(edge / step) * step));
    const width = Math.min(Math.ceil(last.x), this.panel.width) - left;
    return { left, top, width, height: Math.min(Math.ceil(last.y), this.panel.height) - top, step };
  }

  // The columns of `window` on one side of the divider.
  half(side, window) {
    const { left, width, step } = window;
    const blocks = Math.ceil(width / step);
    const at = (this.toPanel(this.divider * this.width, 0).x - left) / step;
    const first = side === "left" ? 0 : clamp(Math.floor(at) - 1, 0, blocks - 1) * step;
    const last = side === "left" ? Math.min(Math.max(Math.ceil(at) + 1, 1) * step, width) : width;
    return { ...window, left: left + first, width: last - first };
  }

  // The picture covers `part` of `window`.
  show(side, picture, window, part = window) {
    $(`#${side}-half`).classList.toggle("failed", !picture);
    this.pictures[side] = picture && { window, duties: picture.duties };
    if (picture) {
      const canvas = $(`#${side}-half canvas`);
      const [width, height] = [Math.ceil(window.width / window.step), picture.height];
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      canvas.getContext("2d").putImageData(picture.image, (part.left - window.left) / window.step, 0);
      this.place(side);
    }
    if (this.allLeds) this.drawMarks();
  }

  mark(failed, allLeds) {
    if (String(failed) === String(this.failed) && allLeds === this.allLeds) return;
    Object.assign(this, { failed, allLeds });
    this.drawMarks();
  }

  toPanel(x, y) {
    const { centre, scale } = this;
    return { x: centre.x + (x - this.width / 2) / scale, y: centre.y + (y - this.height / 2) / scale };
  }

  toScreen({ x, y }) {
    const { centre, scale } = this;
    return { x: this.width / 2 + (x - centre.x) * scale, y: this.height / 2 + (y - centre.y) * scale };
  }

  measure() {
    const { panel, centre } = this;
    [this.width, this.height] = [this.box.clientWidth, this.box.clientHeight];
    const fit = Math.min(this.width / panel.width, this.height / panel.height);
    this.zoom = clamp(this.zoom, 1, Math.max(1, MOST_SCALE / fit));
    this.scale = fit * this.zoom;
    for (const [axis, length] of [["x", "width"], ["y", "height"]]) {
      const half = Math.min(this[length] / this.scale, panel[length]) / 2;
      centre[axis] = clamp(centre[axis], half, panel[length] - half);
    }
    $("#zoom-fit").textContent = `${Math.round(100 * this.scale)}%`;
  }

  // The old pictures move at once, and sharp ones follow.
  moved() {
    this.measure();
    for (const side in this.pictures) if (this.pictures[side]) this.place(side);
    this.drawMarks();
    this.on.view();
  }

  place(side) {
    const { left, top, step } = this.pictures[side].window;
    const [{ x, y }, size] = [this.toScreen({ x: left, y: top }), this.scale * step];
    const { style } = $(`#${side}-half canvas`);
    style.transform = `translate(${x}px, ${y}px) scale(${size})`;
    style.imageRendering = size * devicePixelRatio >= 2 ? "pixelated" : "auto";
  }

  // The panel's pixel under `at` stays there.
  zoomBy(factor, at = { x: this.width / 2, y: this.height / 2 }) {
    const before = this.toPanel(at.x, at.y);
    this.zoom *= factor;
    this.measure();
    const after = this.toPanel(at.x, at.y);
    this.centre.x += before.x - after.x;
    this.centre.y += before.y - after.y;
    this.moved();
  }

  divide(share) {
    this.divider = clamp(share, 0, 1);
    this.box.style.setProperty("--divider", `${100 * this.divider}%`);
    $("#divider").ariaValueNow = Math.round(100 * this.divider);
    if (this.allLeds) this.drawMarks();
  }

  local(event) {
    const { left, top } = this.box.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  listenToDivider() {
    const handle = $("#divider");
    handle.onpointerdown = (event) => {
      event.stopPropagation();
      handle.setPointerCapture(event.pointerId);
    };
    handle.onpointermove = (event) => {
      if (handle.hasPointerCapture(event.pointerId)) this.divide(this.local(event).x / this.width);
    };
    handle.onkeydown = ({ key }) => this.divide(this.divider + ({ ArrowLeft: -0.02, ArrowRight: 0.02 }[key] ?? 0));
  }

  // One pointer pans, or clicks if it hardly moves. Two pinch.
  listenToPointers() {
    const [down, box] = [new Map(), this.box];
    let travelled = 0;
    box.onpointerdown = (event) => {
      travelled = down.size ? Infinity : 0;
      down.set(event.pointerId, this.local(event));
      box.setPointerCapture(event.pointerId);
    };
    box.onpointermove = (event) => {
      const [now, before] = [this.local(event), down.get(event.pointerId)];
      if (!before) return this.pointAt(now);
      down.set(event.pointerId, now);
      travelled += distance(now, before);
      const other = [...down.values()].find((each) => each !== now);
      if (other) return this.zoomBy(distance(now, other) / Math.max(distance(before, other), 1), other);
      this.centre.x -= (now.x - before.x) / this.scale;
      this.centre.y -= (now.y - before.y) / this.scale;
      this.moved();
    };
    box.onpointerup = (event) => {
      if (!down.delete(event.pointerId) || travelled > CLICK_SLOP) return;
      const [at, marked] = [this.local(event), this.near];
      this.pointAt(at);
      if ((this.allLeds || marked === this.near) && this.isOnMark(at)) this.on.led(this.near.index);
    };
    box.onpointercancel = (event) => down.delete(event.pointerId);
    box.onpointerleave = (event) => event.pointerType === "mouse" && this.setNear(null);
    box.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), this.local(event));
    }, { passive: false });
  }

  pointAt(at) {
    const [pixel, { width, height, leds }] = [this.toPanel(at.x, at.y), this.panel];
    this.setNear(leds.reduce((best, led) => (distance(led, pixel) < distance(best, pixel) ? led : best)));
    this.box.style.cursor = this.isOnMark(at) ? "pointer" : "";
    this.box.title = this.isOnMark(at) ? `LED ${this.near.index}: click to fail or mend it` : "";
    if (pixel.x >= 0 && pixel.x < width && pixel.y >= 0 && pixel.y < height) {
      this.on.point({ x: Math.floor(pixel.x), y: Math.floor(pixel.y) });
    }
  }

  setNear(led) {
    if (led === this.near) return;
    this.near = led;
    this.drawMarks();
  }

  // Where the zones show, a zone stands for its LED.
  isOnMark(at) {
    return this.allLeds || distance(this.toScreen(this.near), at) <= 14;
  }

  drawMarks() {
    const context = freshContext($("#marks"));
    const [pitch, failed] = [this.panel.pitch * this.scale, new Set(this.failed)];
    const radius = clamp(pitch / 5, 3, 9);
    context.font = `${clamp(pitch / 3.4, 9, 16)}px system-ui, sans-serif`;
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 2, lineCap: "round" });
    for (const led of this.panel.leds) {
      const { x, y } = this.toScreen(led);
      if (x < -pitch || x > this.width + pitch || y < -pitch || y > this.height + pitch) continue;
      const duty = this.pictures[x < this.divider * this.width ? "left" : "right"]?.duties?.[led.index];
      context.beginPath();
      if (failed.has(led.index)) {
        for (const slant of [-radius, radius]) {
          context.moveTo(x - radius, y - slant);
          context.lineTo(x + radius, y + slant);
        }
        context.strokeStyle = colour("bad");
        context.stroke();
      } else if (this.allLeds && duty !== undefined && pitch >= 24) {
        context.fillStyle = duty > 0.5 ? "#000" : duty > 0.005 ? "#fff" : "#777";
        context.fillText(Math.round(100 * duty), clamp(x, 12, this.width - 12), clamp(y, 8, this.height - 8));
      } else if (this.allLeds && pitch >= 8) {
        context.fillStyle = "#3fae8c";
        context.fillRect(x - 1, y - 1, 2, 2);
      }
      if (led === this.near) {
        context.beginPath();
        context.arc(x, y, radius + 5, 0, 2 * Math.PI);
        context.strokeStyle = "#5fe0b7";
        context.stroke();
      }
    }
  }
}

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
