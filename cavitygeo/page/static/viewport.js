// A drawing in mm that can be panned and zoomed by pointer and keyboard, with its scale.
import { $, $$ } from "./dom.js";

// The path around a whole gear, from the points of one period.
export function ring({ points, repeats }, rim = 0) {
  const parts = [];
  for (let tooth = 0; tooth < repeats; tooth++) {
    const [cos, sin] = [Math.cos(2 * Math.PI * tooth / repeats), Math.sin(2 * Math.PI * tooth / repeats)];
    for (let i = 0; i < points.length; i += 2) {
      parts.push(Math.round(1e5 * (points[i] * cos - points[i + 1] * sin)) / 1e5, Math.round(1e5 * (points[i] * sin + points[i + 1] * cos)) / 1e5);
    }
  }
  return `M${parts.join(" ")}Z` + (rim ? `M${rim} 0A${rim} ${rim} 0 0 0 ${-rim} 0A${rim} ${rim} 0 0 0 ${rim} 0Z` : "");
}

export class Viewport {
  // `onPoint` is told the place under the pointer, or after a key the middle.
  constructor(panel, view, onPoint = () => {}) {
    Object.assign(this, { panel, view, svg: $("svg", panel), views: {}, x: 0, y: 0, height: 1, units: { scale: 1, symbol: "mm" } });
    const svg = this.svg;
    let held = null;
    svg.addEventListener("pointerdown", (event) => { held = this.under(event); svg.setPointerCapture(event.pointerId); });
    svg.addEventListener("lostpointercapture", () => { held = null; });
    svg.addEventListener("pointermove", (event) => {
      const at = this.under(event);
      if (held) this.move(this.x + held.x - at.x, this.y + held.y - at.y, this.height);
      else onPoint(at);
    });
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(Math.max(-0.4, Math.min(0.4, event.deltaY / 400))), this.under(event));
    }, { passive: false });
    svg.addEventListener("keydown", (event) => {
      const [across, up] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key] ?? [0, 0];
      const factor = { "+": 0.8, "=": 0.8, "-": 1.25 }[event.key] ?? 1;
      if (event.ctrlKey || (!across && !up && factor === 1)) return;
      event.preventDefault();
      this.move(this.x + across * this.height / 15, this.y + up * this.height / 15, this.height * factor);
      onPoint(this);
    });
    for (const button of $$("[data-view]", panel)) button.addEventListener("click", () => this.show(button.dataset.view));
    for (const button of $$("[data-zoom]", panel)) button.addEventListener("click", () => this.zoom(Number(button.dataset.zoom), this));
    new ResizeObserver(() => this.show(this.view)).observe(svg.parentElement);
  }

  under(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return { x: point.x, y: -point.y };
  }

  // A named view follows the design; one that the user has moved stays, unless the gear has left it.
  follow(views, units, name) {
    const [before, after] = [this.views.tooth, views.tooth];
    const left = !before || Math.abs(after[0] - before[0]) > this.height / 3;
    Object.assign(this, { views, units });
    this.show(name ?? this.view ?? (left ? "tooth" : null));
  }

  show(view) {
    this.view = view;
    if (this.views[view]) {
      const [x, width, height] = this.views[view];
      const box = this.svg.getBoundingClientRect();
      Object.assign(this, { x, y: 0, height: Math.max(height, width * box.height / box.width || 0) });
    }
    this.draw();
  }

  zoom(factor, about) {
    this.move(about.x + (this.x - about.x) * factor, about.y + (this.y - about.y) * factor, this.height * factor);
  }

  move(x, y, height) {
    if (height < 0.004 || height > 1e6) return;
    Object.assign(this, { x, y, height, view: null });
    this.draw();
  }

  draw() {
    const box = this.svg.getBoundingClientRect();
    if (!box.height) return;
    const width = this.height * box.width / box.height;
    this.svg.setAttribute("viewBox", [this.x - width / 2, -this.y - this.height / 2, width, this.height].join(" "));
    const pixels = box.height / this.height * this.units.scale;
    const decade = 10 ** Math.floor(Math.log10(140 / pixels));
    const length = [5, 2, 1].map((step) => step * decade).find((each) => each * pixels <= 140.001);
    $(".scale i", this.panel).style.width = `${length * pixels}px`;
    $(".scale span", this.panel).textContent = `${+length.toPrecision(1)} ${this.units.symbol}`;
  }
}
