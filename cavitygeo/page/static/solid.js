// A solid that can be turned. It is drawn without the graphics card, which a remote desktop may not offer.
import { $ } from "./dom.js";
import { ask, latest } from "./server.js";

const COLORS = { insert: [168, 180, 194], part: [110, 160, 220], electrode: [214, 140, 92] };

export class Solid {
  constructor(panel, current) {
    const canvas = $("canvas", panel);
    Object.assign(this, { canvas, turn: 0.5, tilt: 0.9, size: 1 });
    const empty = $(".empty", panel);
    this.show = latest(() => ask("solid", { ...current(), which: $("#which").value }),
      (mesh) => { empty.hidden = true; this.mesh = mesh; this.later(); },
      (error) => Object.assign(empty, { hidden: false, textContent: error.message }));
    $("#which").addEventListener("change", this.show);
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => event.buttons && this.move(event.movementX / 150, -event.movementY / 150, 1));
    canvas.addEventListener("wheel", (event) => { event.preventDefault(); this.move(0, 0, event.deltaY > 0 ? 0.87 : 1.15); }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-0.15, 0, 1], ArrowRight: [0.15, 0, 1], ArrowUp: [0, 0.15, 1], ArrowDown: [0, -0.15, 1], "+": [0, 0, 1.2], "-": [0, 0, 0.83] }[event.key];
      if (step && !event.ctrlKey) { event.preventDefault(); this.move(...step); }
    });
    new ResizeObserver(() => this.later()).observe(canvas);
  }

  move(turn, tilt, zoom) {
    Object.assign(this, { turn: this.turn + turn, tilt: this.tilt + tilt, size: Math.min(Math.max(this.size * zoom, 0.3), 8) });
    this.later();
  }

  // Quickly while it moves, and with smooth edges once it rests.
  later() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.frame = requestAnimationFrame(() => this.draw(1));
    this.rest = setTimeout(() => this.draw(2), 200);
  }

  draw(fineness) {
    const { canvas, mesh } = this;
    const [width, height] = [canvas.clientWidth * fineness, canvas.clientHeight * fineness];
    if (!mesh || !width || !height) return;
    Object.assign(canvas, { width, height });
    const { vertices, normals, triangles } = mesh;
    const [c, s, ct, st] = [Math.cos(this.turn), Math.sin(this.turn), Math.cos(this.tilt), Math.sin(this.tilt)];
    const seen = (x, y, z) => [x * c - y * s, (x * s + y * c) * ct + z * st, z * ct - (x * s + y * c) * st];
    const scale = 0.5 * this.size * Math.min(width, 1.2 * height) / mesh.radius * 0.9;
    const count = vertices.length / 3;
    const [xs, ys, zs, lights] = [0, 1, 2, 3].map(() => new Float32Array(count));
    for (let i = 0; i < count; i++) {
      const [x, y, z] = seen(vertices[3 * i], vertices[3 * i + 1], vertices[3 * i + 2] - mesh.middle);
      const [nx, ny, nz] = seen(normals[3 * i], normals[3 * i + 1], normals[3 * i + 2]);
      [xs[i], ys[i], zs[i]] = [width / 2 + x * scale, height / 2 - y * scale, z];
      lights[i] = 0.38 + 0.62 * Math.max(-0.42 * nx + 0.52 * ny + 0.74 * nz, 0) + 0.22 * Math.max(0.8 * nx + 0.6 * nz, 0);
    }

    const image = new ImageData(width, height);
    const [pixels, depths, [red, green, blue]] = [image.data, new Float32Array(width * height).fill(-Infinity), COLORS[mesh.which]];
    for (let t = 0; t < triangles.length; t += 3) {
      const [i, j, k] = [triangles[t], triangles[t + 1], triangles[t + 2]].sort((a, b) => ys[a] - ys[b]);
      for (let y = Math.max(Math.ceil(ys[i]), 0); y < Math.min(ys[k], height); y++) {
        // The row's ends lie on the long edge, and on one of the two short ones.
        const [from, to] = y < ys[j] ? [i, j] : [j, k];
        const [u, v] = [(y - ys[i]) / (ys[k] - ys[i]), (y - ys[from]) / (ys[to] - ys[from])];
        const x0 = xs[i] + u * (xs[k] - xs[i]), x1 = xs[from] + v * (xs[to] - xs[from]);
        const z0 = zs[i] + u * (zs[k] - zs[i]), z1 = zs[from] + v * (zs[to] - zs[from]);
        const l0 = lights[i] + u * (lights[k] - lights[i]), l1 = lights[from] + v * (lights[to] - lights[from]);
        const end = Math.min(Math.max(x0, x1), width);
        for (let x = Math.max(Math.ceil(Math.min(x0, x1)), 0); x < end; x++) {
          const w = (x - x0) / (x1 - x0), z = z0 + w * (z1 - z0), at = y * width + x;
          if (z <= depths[at]) continue;
          const light = l0 + w * (l1 - l0);
          depths[at] = z;
          pixels[4 * at] = red * light;
          pixels[4 * at + 1] = green * light;
          pixels[4 * at + 2] = blue * light;
          pixels[4 * at + 3] = 255;
        }
      }
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
  }
}
