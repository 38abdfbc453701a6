// The gear and its mate, rolling.
import { $, message, results } from "./dom.js";
import { ask, latest } from "./server.js";
import { ring, Viewport } from "./viewport.js";

const SECONDS_A_PITCH = 2.5;

export class Pair {
  // `current` gives the design as it is now.
  constructor(panel, current) {
    Object.assign(this, { panel, viewport: new Viewport(panel, "tooth"), pitches: 0 });
    const running = $("#running");
    this.check = latest(() => ask("running", current()), (got) => running.replaceChildren(results(got)),
      (error) => running.replaceChildren(message(error.message)));
    $("#roll").addEventListener("click", () => this.roll(!this.rolling));
    $("#angle").addEventListener("input", () => { this.roll(false); this.turn(Number($("#angle").value)); });
    this.roll(!matchMedia("(prefers-reduced-motion: reduce)").matches);
    let before = 0;
    const step = (now) => {
      if (this.rolling && !panel.hidden) this.turn(this.pitches + Math.min(now - before, 100) / 1000 / SECONDS_A_PITCH);
      before = now;
      requestAnimationFrame(step);
    };
    requestAnimationFrame(step);
  }

  roll(rolling) {
    this.rolling = rolling;
    $("#roll").textContent = rolling ? "Pause" : "Roll";
  }

  show({ overlay, units }) {
    const pair = this.pair = overlay.pair;
    $(".empty", this.panel).hidden = Boolean(pair);
    if (!pair) return $("#running").replaceChildren();
    const outer = ({ points }) => Math.max(...points.filter((_, i) => i % 2 === 0));
    const [own, other] = [outer(pair.gear) + overlay.depth * overlay.internal, outer(pair.mate) + overlay.depth * pair.mate.internal];
    $("#gear").setAttribute("d", ring(pair.gear, overlay.internal ? own : 0));
    $("#mate").setAttribute("d", ring(pair.mate, pair.mate.internal ? other : 0));
    const [left, right] = [Math.min(-own, pair.center - other), Math.max(own, pair.center + other)];
    this.viewport.follow({
      tooth: [outer(pair.gear) - overlay.depth / 2, 4 * overlay.depth, 4.5 * overlay.depth],
      whole: [(left + right) / 2, 1.05 * (right - left), 2.1 * Math.max(own, other)],
    }, units);
    this.turn(this.pitches);
    this.check();
  }

  turn(pitches) {
    this.pitches = pitches;
    if (!this.pair) return;
    const degrees = 360 * pitches / this.pair.gear.repeats;
    $("#gear").setAttribute("transform", `rotate(${degrees})`);
    $("#mate").setAttribute("transform", `translate(${this.pair.center}) rotate(${this.pair.phase * 180 / Math.PI + this.pair.ratio * degrees})`);
    if (this.rolling) $("#angle").value = pitches % 1;
  }
}
