"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const unpack = (name, Type) => new Type(Uint8Array.from(atob(data[name]), (c) => c.charCodeAt(0)).buffer);
const [walls, roofs, height, peak] = ["walls", "roofs", "height", "peak"].map((name) => unpack(name, Float32Array));
const [wallOf, roofOf] = ["wallOf", "roofOf"].map((name) => unpack(name, Uint16Array));
const [state, sway] = ["state", "sway"].map((name) => unpack(name, Uint8Array));
const [canvas, play, slider, clock, north] = ["canvas", "#play", "#time", "#clock", "#north"].map((selector) =>
  document.querySelector(selector),
);
const TEXTURE_SIDE = 256;
const STRIDE = 9; // x, y, z; red, green, blue; the building's texel; its sway at full swing

function buildMesh() {
  const colours = data.colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255));
  const vertices = new Float32Array(STRIDE * (6 * wallOf.length + 3 * roofOf.length));
  let end = 0;
  function add(building, x, y, top, light) {
    const texel = [building % TEXTURE_SIDE, Math.floor(building / TEXTURE_SIDE)].map((i) => (i + 0.5) / TEXTURE_SIDE);
    const colour = colours[state[building]].map((part) => part * light);
    vertices.set([x, y, top * height[building], ...colour, ...texel, top * peak[building] * data.enlargement], end);
    end += STRIDE;
  }
  wallOf.forEach((building, i) => {
    const [x0, y0, x1, y1] = walls.subarray(4 * i, 4 * i + 4);
    const light = 0.6 + 0.25 * Math.abs(Math.cos(Math.atan2(y1 - y0, x1 - x0) - 0.3));
    for (const [x, y, top] of [[x0, y0, 0], [x1, y1, 0], [x1, y1, 1], [x0, y0, 0], [x1, y1, 1], [x0, y0, 1]]) {
      add(building, x, y, top, light * (top ? 1 : 0.8));
    }
  });
  roofOf.forEach((building, i) => {
    for (let at = 6 * i; at < 6 * i + 6; at += 2) add(building, roofs[at], roofs[at + 1], 1, 1);
  });
  return vertices;
}

function makeRenderer() {
  const regl = createREGL({ canvas, attributes: { preserveDrawingBuffer: true } });
  const vertices = buildMesh();
  const buffer = regl.buffer(vertices);
  const field = (offset, size) => ({ buffer, offset: 4 * offset, stride: 4 * STRIDE, size });
  const texels = new Uint8Array(4 * TEXTURE_SIDE ** 2);
  const texture = regl.texture({ width: TEXTURE_SIDE, height: TEXTURE_SIDE });
  const draw = regl({
    vert: `
      precision highp float;
      attribute vec3 position, colour, swayer;
      uniform sampler2D sway;
      uniform vec2 target, angles;
      uniform float range, aspect;
      varying vec3 tint;
      void main() {
        vec2 swing = (texture2D(sway, swayer.xy).rg * 255.0 - 128.0) / 127.0;
        vec2 flat_ = position.xy + swing * swayer.z - target;
        vec2 c = cos(angles), s = sin(angles);
        float right = c.x * flat_.x - s.x * flat_.y, ahead = s.x * flat_.x + c.x * flat_.y;
        float depth = range + c.y * ahead - s.y * position.z;
        tint = colour;
        gl_Position = vec4(2.4 * right / aspect, 2.4 * (s.y * ahead + c.y * position.z), depth - 0.04 * range, depth);
      }`,
    frag: "precision mediump float; varying vec3 tint; void main() { gl_FragColor = vec4(tint, 1.0); }",
    attributes: { position: field(0, 3), colour: field(3, 3), swayer: field(6, 3) },
    uniforms: { sway: texture, ...Object.fromEntries(["target", "angles", "range", "aspect"].map((n) => [n, regl.prop(n)])) },
    count: vertices.length / STRIDE,
  });
  return (frame, camera) => {
    const first = Math.floor(frame), next = Math.min(first + 1, data.frames - 1), part = frame - first;
    for (let i = 0; i < 2 * state.length; i++) {
      const [from, to] = [first, next].map((at) => sway[2 * state.length * at + i]);
      texels[4 * (i >> 1) + (i & 1)] = Math.round(from + part * (to - from));
    }
    texture.subimage({ width: TEXTURE_SIDE, height: TEXTURE_SIDE, data: texels });
    regl.poll();
    regl.clear({ color: [0.87, 0.9, 0.93, 1], depth: 1 });
    draw({ ...camera, aspect: canvas.width / canvas.height });
  };
}

function start() {
  const render = makeRenderer();
  const reach = walls.reduce((most, value) => Math.max(most, Math.abs(value)), 30);
  const camera = { target: [0, 0], angles: [0.3, 0.65], range: 2.6 * reach };
  const frozen = /t=([\d.]+)/.exec(location.hash); // city.html#t=4 opens paused at four seconds
  let frame = frozen ? Math.min(Math.max((frozen[1] - data.start) * data.rate, 0), data.frames - 1) : 0;
  let playing = !frozen, requested = false, before = null;

  function show(now) {
    requested = false;
    if (playing && before !== null) frame = (frame + ((now - before) / 1000) * data.rate) % (data.frames - 1);
    before = playing ? now : null;
    const size = [innerWidth, innerHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    render(frame, camera);
    slider.value = frame;
    clock.value = `${(data.start + frame / data.rate).toFixed(2)} s`;
    play.textContent = playing ? "Pause" : "Play";
    north.style.transform = `rotate(${-camera.angles[0]}rad)`;
    if (playing) refresh();
  }
  function refresh() {
    if (!requested) requestAnimationFrame(show);
    requested = true;
  }
  const on = (element, event, act) => element.addEventListener(event, (e) => (act(e), refresh()));

  slider.max = data.frames - 1;
  on(play, "click", () => (playing = !playing));
  on(slider, "input", () => ([frame, playing] = [Number(slider.value), false]));
  on(window, "resize", () => {});
  on(canvas, "wheel", (e) => (camera.range = Math.min(Math.max(camera.range * 1.001 ** e.deltaY, 40), 20 * reach)));
  on(canvas, "pointermove", (e) => {
    if (!e.buttons) return;
    const [turn, tilt] = camera.angles, step = camera.range / innerHeight;
    const [right, ahead] = [-e.movementX * step, e.movementY * step];
    if (e.shiftKey) {
      camera.target[0] += Math.cos(turn) * right + Math.sin(turn) * ahead;
      camera.target[1] += Math.cos(turn) * ahead - Math.sin(turn) * right;
    } else {
      camera.angles = [turn + e.movementX / 200, Math.min(Math.max(tilt + e.movementY / 200, 0.1), 1.55)];
    }
  });
  show(performance.now());
}

try {
  start();
} catch (error) {
  document.getElementById("help").textContent = `This browser cannot draw the city: ${error.message}`;
}
