(function () {
  "use strict";
  const svg = document.getElementById("drawing");
  const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
  const numbers = (text) => text.split(" ").map(Number);
  let [x, y, size] = numbers(svg.getAttribute("viewBox"));

  function show(left, top, side) {
    if (side < 1e-3 || side > 1e6) return;
    [x, y, size] = [left, top, side];
    svg.setAttribute("viewBox", [x, y, size, size].join(" "));
    document.getElementById("height").textContent = (size / svg.dataset.scale).toPrecision(4);
  }
  const zoom = (factor, at) => show(at.x + (x - at.x) * factor, at.y + (y - at.y) * factor, size * factor);
  const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, under(event));
  }, { passive: false });
  let held = null;
  svg.onpointerdown = (event) => { held = under(event); svg.setPointerCapture(event.pointerId); };
  svg.onpointerup = svg.onpointercancel = () => { held = null; };
  svg.onpointermove = (event) => {
    if (held) show(x + held.x - under(event).x, y + held.y - under(event).y, size);
  };

  each("[data-zoom]", (button) => {
    button.onclick = () => zoom(Number(button.dataset.zoom), { x: x + size / 2, y: y + size / 2 });
  });
  each("[data-view]", (button) => {
    const [middle, side] = numbers(button.dataset.view);
    button.onclick = () => show(middle - side / 2, -side / 2, side);
  });
  each("[data-layer]", (box) => {
    box.onchange = () => {
      document.getElementById("layer-" + box.dataset.layer).style.display = box.checked ? "" : "none";
    };
  });
  document.getElementById("magnification").onchange = (event) => {
    const times = Number(event.target.value);
    document.getElementById("times").textContent = times;
    each("[data-offsets]", (path) => {
      const offsets = numbers(path.dataset.offsets);
      const moved = numbers(path.dataset.points).map((value, i) => value + times * offsets[i]);
      const dots = path.dataset.dots === "1";
      let d = "";
      for (let i = 0; i < moved.length; i += 2) {
        d += (dots || i === 0 ? "M" : "L") + moved[i] + " " + moved[i + 1] + (dots ? "h0" : "");
      }
      path.setAttribute("d", d);
    });
  };
})();
