// Part, cavity, predicted part and wire path, with the deviation under the pointer.
import { $, $$, make, warningItems } from "./dom.js";
import { ring, Viewport } from "./viewport.js";

export class Overlay {
  constructor(panel) {
    Object.assign(this, { panel, viewport: new Viewport(panel, "tooth", (at) => this.read(at)) });
    for (const box of $$("input[data-layer]", panel)) {
      box.addEventListener("change", () => { this.path(box.dataset.layer).style.display = box.checked ? "" : "none"; });
    }
    $("#magnify").addEventListener("change", () => this.predicted());
  }

  path(layer) {
    return $(`path[data-layer=${layer}]`, this.panel);
  }

  show({ overlay, units, warnings }, opened) {
    Object.assign(this, { overlay, units });
    const { layers, inner, outer, depth, internal } = overlay;
    const lines = (each, end) => each.map((points) => `M${points.join(" ")}${end}`).join("");
    for (const name of ["cavity", "wire"]) this.path(name).setAttribute("d", layers[name] ? ring(layers[name]) : "");
    // The plastic of a ring without a rim reaches beyond the view.
    const endless = internal && !overlay.edges.length ? 2 * outer : 0;
    this.path("part").setAttribute("d", ring(layers.part, endless) + lines(overlay.edges, "Z"));
    this.path("unused").setAttribute("d", lines(overlay.left_out, ""));
    $("label.unused", this.panel).hidden = !overlay.left_out.length;
    $("#steel-name").textContent = internal ? "Core" : "Cavity";
    $("label.wire", this.panel).hidden = !layers.wire;
    this.predicted();
    const reach = Math.min(outer - inner, 3 * depth + 0.05 * outer);
    const views = { tooth: [outer - reach / 2, 1.5 * reach, 1.6 * reach], whole: [0, 2.15 * overlay.whole, 2.15 * overlay.whole] };
    this.viewport.follow(views, units, opened ? (layers.part.repeats > 1 ? "tooth" : "whole") : undefined);
    $("#headline").replaceChildren(...overlay.headline.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value))));
    $("#warnings").replaceChildren(...warningItems(warnings));
    $(".mark", this.panel).setAttribute("d", "");
    $("#probe").value = "Point at the tooth to read its deviation.";
  }

  predicted() {
    if (!this.overlay) return;
    const { points, offsets, repeats } = this.overlay.probe;
    const times = Number($("#magnify").value);
    this.path("predicted").setAttribute("d", ring({ points: points.map((value, i) => value + times * offsets[i]), repeats }));
  }

  read({ x, y }) {
    if (!this.overlay) return;
    const { points, deviation, allowance, repeats } = this.overlay.probe;
    const pitch = 2 * Math.PI / repeats;
    let best = { distance: Infinity };
    for (const tooth of [-1, 0, 1].map((step) => step + Math.round(Math.atan2(y, x) / pitch))) {
      const [cos, sin] = [Math.cos(tooth * pitch), Math.sin(tooth * pitch)];
      for (let i = 0; i < deviation.length; i++) {
        const at = [points[2 * i] * cos - points[2 * i + 1] * sin, points[2 * i] * sin + points[2 * i + 1] * cos];
        const distance = Math.hypot(at[0] - x, at[1] - y);
        if (distance < best.distance) best = { distance, at, i };
      }
    }
    const { scale, symbol, fine_scale: fineScale, fine_symbol: fine } = this.units;
    const signed = (value, digits) => (Number(value.toFixed(digits)) < 0 ? "−" : "+") + Math.abs(value).toFixed(digits);
    const digits = scale === 1 ? 4 : 6;
    $(".mark", this.panel).setAttribute("d", `M${best.at.join(" ")}h0`);
    $("#probe").value = `Diameter ${(2 * Math.hypot(...best.at) / scale).toFixed(digits - 1)} ${symbol}  ·  `
      + `${this.overlay.internal ? "core" : "cavity"} ${signed(allowance[best.i] / scale, digits)} ${symbol}  ·  `
      + `predicted deviation ${signed(deviation[best.i] / fineScale, scale === 1 ? 2 : 6)} ${fine}`;
  }
}
