// Draws the city with WebGL. Each building is a prism whose top follows its roof's sway.
"use strict";

const TEXTURE_SIDE = 256; // the sway of the moment is a texture, with a texel for each building
const ATTRIBUTES = ["position", "colour", "swing"]; // three numbers each, in this order in a vertex
const NUMBERS_PER_VERTEX = 3 * ATTRIBUTES.length;
const SKY = [0.87, 0.9, 0.93, 1];

const VERTEX_SHADER = `
  precision highp float;
  attribute vec3 position; // metres east, north and up
  attribute vec3 colour;
  attribute vec3 swing; // the building's texel, and how far this vertex moves at full sway
  uniform sampler2D sway;
  uniform vec2 target;
  uniform float turn, tilt, range, aspect;
  varying vec3 tint;
  const float ZOOM = 2.4;
  void main() {
    vec2 shareOfPeak = (texture2D(sway, swing.xy).rg * 255.0 - 128.0) / 127.0;
    vec2 plan = position.xy + shareOfPeak * swing.z - target;
    float right = cos(turn) * plan.x - sin(turn) * plan.y;
    float ahead = sin(turn) * plan.x + cos(turn) * plan.y;
    float up = sin(tilt) * ahead + cos(tilt) * position.z;
    float depth = range + cos(tilt) * ahead - sin(tilt) * position.z;
    tint = colour;
    // The near plane lies at 2 % of the range, and there is no far plane.
    gl_Position = vec4(ZOOM * right / aspect, ZOOM * up, depth - 0.04 * range, depth);
  }`;

const FRAGMENT_SHADER = `
  precision mediump float;
  varying vec3 tint;
  void main() { gl_FragColor = vec4(tint, 1.0); }`;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** An array that city_page.py deflated, and packed as base64. */
async function unpack(text, Type) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

/** The page's data, with its arrays unpacked. */
async function readCity() {
  const data = JSON.parse(document.getElementById("data").textContent);
  const sway = await unpack(data.sway, Uint8Array);
  const frameLength = sway.length / data.frames;
  for (let at = frameLength; at < sway.length; at++) sway[at] += sway[at - frameLength]; // from changes to values
  return {
    ...data,
    walls: await unpack(data.walls, Float32Array),
    wallOf: await unpack(data.wallOf, Uint16Array),
    roofs: await unpack(data.roofs, Float32Array),
    roofOf: await unpack(data.roofOf, Uint16Array),
    height: await unpack(data.height, Float32Array),
    state: await unpack(data.state, Uint8Array),
    peak: await unpack(data.peak, Float32Array),
    sway,
  };
}

/** The vertices of all triangles: two for each wall, then those of the roofs. */
function buildMesh(city) {
  const colours = city.colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255));
  const vertices = new Float32Array(NUMBERS_PER_VERTEX * (6 * city.wallOf.length + 3 * city.roofOf.length));
  let end = 0;

  function addVertex(building, x, y, atTop, light) {
    const z = atTop ? city.height[building] : 0;
    const colour = colours[city.state[building]].map((part) => part * light);
    const texel = [building % TEXTURE_SIDE, Math.floor(building / TEXTURE_SIDE)].map((i) => (i + 0.5) / TEXTURE_SIDE);
    const fullSway = atTop ? city.peak[building] * city.enlargement : 0;
    vertices.set([x, y, z, ...colour, ...texel, fullSway], end);
    end += NUMBERS_PER_VERTEX;
  }

  city.wallOf.forEach((building, wall) => {
    const [x0, y0, x1, y1] = city.walls.subarray(4 * wall, 4 * wall + 4);
    const light = 0.6 + 0.25 * Math.abs(Math.cos(Math.atan2(y1 - y0, x1 - x0) - 0.3));
    const foot = (x, y) => addVertex(building, x, y, false, 0.8 * light);
    const eave = (x, y) => addVertex(building, x, y, true, light);
    foot(x0, y0);
    foot(x1, y1);
    eave(x1, y1);
    foot(x0, y0);
    eave(x1, y1);
    eave(x0, y0);
  });
  city.roofOf.forEach((building, triangle) => {
    for (let at = 6 * triangle; at < 6 * triangle + 6; at += 2) {
      addVertex(building, city.roofs[at], city.roofs[at + 1], true, 1);
    }
  });
  return vertices;
}

function useShaders(gl) {
  const program = gl.createProgram();
  for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
  gl.useProgram(program);
  return program;
}

function uploadMesh(gl, program, vertices) {
  const bytes = vertices.BYTES_PER_ELEMENT;
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STATIC_DRAW);
  ATTRIBUTES.forEach((name, index) => {
    const attribute = gl.getAttribLocation(program, name);
    gl.enableVertexAttribArray(attribute);
    gl.vertexAttribPointer(attribute, 3, gl.FLOAT, false, NUMBERS_PER_VERTEX * bytes, 3 * index * bytes);
  });
}

/** Each roof's sway east (red) and north (green), at a moment that may lie between two frames. */
function fillTexels(texels, city, frame) {
  const count = city.state.length;
  const earlier = Math.floor(frame);
  const later = Math.min(earlier + 1, city.frames - 1);
  for (let building = 0; building < count; building++) {
    for (let axis = 0; axis < 2; axis++) {
      const from = city.sway[2 * (count * earlier + building) + axis];
      const to = city.sway[2 * (count * later + building) + axis];
      texels[4 * building + axis] = Math.round(from + (frame - earlier) * (to - from));
    }
  }
}

/** Returns a function that draws one moment as a camera sees it. */
function makeRenderer(canvas, city) {
  const gl = canvas.getContext("webgl", { preserveDrawingBuffer: true });
  if (!gl) throw new Error("it has no WebGL.");
  const program = useShaders(gl);
  const uniform = (name) => gl.getUniformLocation(program, name);
  const vertices = buildMesh(city);
  uploadMesh(gl, program, vertices);

  const texels = new Uint8Array(4 * TEXTURE_SIDE ** 2);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  // Neighbouring texels are different buildings, and must not be blended.
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
  gl.enable(gl.DEPTH_TEST);
  gl.clearColor(...SKY);

  return (frame, camera) => {
    fillTexels(texels, city, frame);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, TEXTURE_SIDE, TEXTURE_SIDE, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
    gl.uniform2f(uniform("target"), camera.east, camera.north);
    gl.uniform1f(uniform("turn"), camera.turn);
    gl.uniform1f(uniform("tilt"), camera.tilt);
    gl.uniform1f(uniform("range"), camera.range);
    gl.uniform1f(uniform("aspect"), canvas.width / canvas.height);
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.drawArrays(gl.TRIANGLES, 0, vertices.length / NUMBERS_PER_VERTEX);
  };
}

function fitToWindow(canvas) {
  const width = Math.round(innerWidth * devicePixelRatio);
  const height = Math.round(innerHeight * devicePixelRatio);
  if (canvas.width === width && canvas.height === height) return;
  canvas.width = width;
  canvas.height = height;
}

/** A drag turns the camera; with the shift key, it moves the point that the camera looks at. */
function drag(camera, event) {
  if (!event.buttons) return;
  if (event.shiftKey) {
    const metresPerPixel = camera.range / innerHeight;
    const right = -event.movementX * metresPerPixel;
    const ahead = event.movementY * metresPerPixel;
    camera.east += Math.cos(camera.turn) * right + Math.sin(camera.turn) * ahead;
    camera.north += Math.cos(camera.turn) * ahead - Math.sin(camera.turn) * right;
  } else {
    camera.turn += event.movementX / 200;
    camera.tilt = clamp(camera.tilt + event.movementY / 200, 0.1, 1.55);
  }
}

async function start() {
  const city = await readCity();
  const canvas = document.querySelector("canvas");
  const playButton = document.getElementById("play");
  const slider = document.getElementById("time");
  const render = makeRenderer(canvas, city);
  const cityRadius = city.walls.reduce((most, value) => Math.max(most, Math.abs(value)), 30);
  const camera = { east: 0, north: 0, turn: 0.3, tilt: 0.65, range: 2.6 * cityRadius };

  const lastFrame = city.frames - 1;
  const pausedAt = /t=([\d.]+)/.exec(location.hash); // city.html#t=4 opens paused at four seconds
  let frame = pausedAt ? clamp((Number(pausedAt[1]) - city.start) * city.rate, 0, lastFrame) : 0;
  let playing = !pausedAt && city.frames > 1;
  let redrawRequested = false;
  let previousMs = null;

  function redraw(nowMs) {
    redrawRequested = false;
    if (playing && previousMs !== null) {
      const elapsedSeconds = Math.max(nowMs - previousMs, 0) / 1000;
      frame = (frame + elapsedSeconds * city.rate) % lastFrame;
    }
    previousMs = playing ? nowMs : null;
    fitToWindow(canvas);
    render(frame, camera);
    slider.value = frame;
    playButton.textContent = playing ? "Pause" : "Play";
    document.getElementById("clock").value = `${(city.start + frame / city.rate).toFixed(2)} s`;
    document.getElementById("north").style.transform = `rotate(${-camera.turn}rad)`;
    if (playing) requestRedraw();
  }

  function requestRedraw() {
    if (!redrawRequested) requestAnimationFrame(redraw);
    redrawRequested = true;
  }

  function redrawAfter(element, eventName, act) {
    element.addEventListener(eventName, (event) => {
      act(event);
      requestRedraw();
    });
  }

  slider.max = lastFrame;
  window.addEventListener("resize", requestRedraw);
  redrawAfter(canvas, "pointermove", (event) => drag(camera, event));
  redrawAfter(canvas, "wheel", (event) => {
    camera.range = clamp(camera.range * 1.001 ** event.deltaY, 40, 20 * cityRadius);
  });
  redrawAfter(playButton, "click", () => {
    playing = !playing;
  });
  redrawAfter(slider, "input", () => {
    frame = Number(slider.value);
    playing = false;
  });
  redraw(performance.now());
}

start().catch((error) => {
  document.getElementById("help").textContent = `This browser cannot draw the city: ${error.message}`;
});
