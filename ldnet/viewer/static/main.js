// The page's state, and the wiring between its parts.

import { ask } from "./api.js";
import { Card } from "./card.js";
import { $, element, showMessage } from "./dom.js";
import { Side } from "./side.js";
import { buildSliders } from "./sliders.js";
import { Stage } from "./stage.js";
import { Timeline } from "./timeline.js";

const LAYERS = {
  shown: ["Shown", "What the viewer sees. Scroll to zoom, drag to pan, and click the ring on an LED to fail it."],
  input: ["Input", "What the panel is asked to show."],
  backlight: ["Backlight", "The light behind the LC. Click a zone to fail its LED."],
  zones: ["Zones", "Each LED's duty, in percent. Click a zone to fail its LED."],
  drive: ["Drive", "The signal that the LC is sent, which makes up for the dimmed backlight."],
  error: ["Error", "Shown against asked signal: black is none, red 16 codes, and pale yellow 32 or more. Each stop of exposure halves these."],
  floor: ["Under floor", "Red pixels get less than the floor. Amber ones are clipped, but keep it."],
};
const VIEWING = { lux: 0, exposure: 0 };

function start(session) {
  const { panel, inputs } = session;
  const state = { input: 0, frame: 0, clip: null, playing: false, pixel: null, layer: "shown", ...VIEWING };
  Object.assign(state, { methods: session.sides, tuning: {} });
  const failed = () => state.tuning.failed ?? session.start.failed;
  const tune = (key, value) => changed({ tuning: { ...state.tuning, [key]: value } });

  const stage = new Stage(panel, {
    view: () => changed(),
    point: (pixel) => changed({ pixel }),
    led: (led) => tune("failed", failed().includes(led) ? failed().filter((each) => each !== led) : [...failed(), led]),
  });
  const sides = ["left", "right"].map((name) => {
    const card = new Card(name, session, (label) => changed({ methods: { ...state.methods, [name]: label } }));
    return new Side(name, state, card, {
      picture: (...given) => stage.show(...given), half: (window) => stage.half(name, window), clip: learnClip, progress,
    });
  });
  const timeline = new Timeline(state, sides, changed);
  const setSliders = buildSliders(session, (key, value) => (key in VIEWING ? changed({ [key]: value }) : tune(key, value)));

  function changed(changes = {}) {
    Object.assign(state, changes, { window: stage.window });
    sides.forEach((side) => side.update());
    stage.mark(failed(), state.layer === "zones" || state.layer === "backlight");
    if (changes.tuning) {
      $("#failed").value = failed().join(", ");
      showMessage($("#message"), null);
    }
    progress();
  }

  function progress() {
    for (const step of ["drafted", "current"]) {
      if (sides.every((side) => side[step])) document.dispatchEvent(new Event(step));
    }
    document.body.dataset.state = sides.some((side) => side.running) ? "busy" : "idle";
    timeline.draw();
    timeline.advance();
  }

  function learnClip(facts) {
    state.clip = { ...state.clip, ...facts };
    if (state.frame > timeline.last) changed({ frame: timeline.last });
  }

  function choose(index) {
    $("#input").value = (index + inputs.length) % inputs.length;
    changed({ input: Number($("#input").value), frame: 0, clip: null, playing: false });
  }

  function showLayer(layer) {
    for (const button of $("#layers").children) button.ariaPressed = button.value === layer;
    $("#legend").textContent = LAYERS[layer][1];
    changed({ layer });
  }

  function reset() {
    setSliders({ ...session.start, ...VIEWING });
    changed({ tuning: {}, ...VIEWING });
  }

  async function save() {
    const { input, methods, tuning } = state;
    const { file, commands } = await ask("save", { input, methods: [methods.left, methods.right], tuning });
    $("#saved-file").textContent = file;
    $("#commands").replaceChildren(...commands.map((command) => element("code", {}, command)));
    $("#saved").showModal();
  }

  function typeFailed(text) {
    const words = text.split(/[\s,;]+/).filter(Boolean);
    const wrong = words.find((word) => !/^\d+$/.test(word));
    if (wrong) report(new Error(`Failed LEDs: '${wrong}' is no LED's number. Write them as 12, 107.`));
    else tune("failed", [...new Set(words.map(Number))]);
  }

  document.title = `${panel.name} · ldnet view`;
  $("#panel").textContent = `${panel.name} · ${panel.width} × ${panel.height} pixels · ${panel.leds.length} LEDs`;
  const groups = new Map(inputs.map(({ set }) => [set, element("optgroup", { label: set })]));
  inputs.forEach(({ name, set }, value) => groups.get(set).append(element("option", { value }, name)));
  $("#input").append(...groups.values());
  for (const [value, [title]] of Object.entries(LAYERS)) {
    $("#layers").append(element("button", { value, onclick: () => showLayer(value) }, title));
  }
  $("#input").onchange = ({ target }) => choose(Number(target.value));
  $("#previous").onclick = () => choose(state.input - 1);
  $("#next").onclick = () => choose(state.input + 1);
  $("#failed").onchange = ({ target }) => typeFailed(target.value);
  $("#reset").onclick = reset;
  $("#save").onclick = () => save().catch(report);
  reset();
  showLayer("shown");
}

function report(error) {
  showMessage($("#message"), error.message);
}

ask("session").then(start).catch(report);
