// From measured trial parts to the corrected design.
import { $, $$, chosen, clearInputs, failure, make, onFiles, results, verdict, warningItems } from "./dom.js";
import { job, upload } from "./server.js";

export class Trial {
  // `current` gives the design as it is now, `take` opens another, and `ended` is told the design of a fit.
  constructor(panel, current, take, ended) {
    Object.assign(this, { panel, current, take, ended, outcome: $(".outcome", panel), files: { parts: [], steel: [] }, cavities: new Map() });
    for (const kind of ["parts", "steel"]) onFiles($(`#${kind}`), (files) => this.add(kind, files));
    $("#fit").addEventListener("click", () => this.fit());
    $("#options").addEventListener("input", () => this.list());
    for (const button of $$("[data-gauges]")) button.addEventListener("click", () => this.sheet(Boolean(button.dataset.gauges)));
  }

  async sheet(gauges) {
    try {
      const { files: [name], link, warnings } = await job("sheet", { ...this.current(), gauges }, this.panel);
      $("#sheet").replaceChildren(...warningItems(warnings));
      make("a", { href: link(name), download: name }).click();
    } catch (error) {
      $("#sheet").replaceChildren(...warningItems([error.message]));
    }
  }

  async add(kind, files) {
    try {
      if (kind === "steel" && files.length > 1) throw new Error("The steel is one file. Drop the parts' scans under Trial parts.");
      $("#fit").disabled = true;
      for (const file of files) {
        const { name } = await upload(file, this.current().name);
        this.files[kind] = [...new Set([...(kind === "parts" ? this.files.parts : []), name])];
      }
      this.list();
    } catch (error) {
      this.list();
      this.outcome.replaceChildren(failure(error));
    }
  }

  // After any change of files or options. A result of the earlier ones goes, and so does one still on its way.
  forget() {
    this.awaited = null;
    this.outcome.replaceChildren();
    $("#fit").disabled = !this.files.parts.length;
  }

  list() {
    this.forget();
    for (const [kind, names] of Object.entries(this.files)) {
      $(`#${kind} ul`).replaceChildren(...names.map((name) => {
        const [short, remove] = [name.split("/").pop(), () => { this.files[kind] = names.filter((each) => each !== name); this.list(); }];
        return make("li", {}, kind === "parts" && this.cavityInput(name, short), `${short} `, make("button", { type: "button", className: "link", ariaLabel: `Remove ${short}`, onclick: remove }, "remove"));
      }));
    }
  }

  cavityInput(name, short) {
    const oninput = ({ target }) => { this.cavities.set(name, target.value.trim()); this.forget(); };
    return make("input", { type: "text", placeholder: "Cavity", ariaLabel: `Cavity of ${short}`, value: this.cavities.get(name) ?? "", oninput });
  }

  clear() {
    this.cavities.clear();
    this.files = { parts: [], steel: [] };
    clearInputs($("#options"));
    $("#sheet").replaceChildren();
    this.list();
  }

  async fit() {
    $("#fit").disabled = true;
    this.outcome.replaceChildren();
    const cavities = this.files.parts.map((name) => this.cavities.get(name) ?? "");
    const options = { ...chosen($("#options")), cavities: cavities.some(Boolean) ? cavities : null };
    const sent = this.awaited = { document: this.current(), parts: this.files.parts, steel: this.files.steel[0], options };
    const fit = await job("trial", sent, this.panel).catch((error) => error);
    if (this.awaited !== sent) return;
    $("#fit").disabled = false;
    if (fit instanceof Error) this.outcome.replaceChildren(failure(fit));
    else this.present(fit);
    this.outcome.scrollIntoView({ block: "start" });
    this.ended(sent.document);
  }

  // A box for each corrected design. Several stay on show when one is taken, so that each can be saved in turn.
  offers(designs, verdicts, origin) {
    const boxes = designs.map(({ document, cavities, steel_safe, lines }) => {
      const title = cavities ? `corrected design for ${cavities}` : "corrected design";
      const take = () => {
        this.take(document, `This is the ${title}, not yet saved. ${lines.join(" ")}`, origin);
        if (designs.length === 1) return;
        this.ended(null);
        this.outcome.replaceChildren(...boxes);
      };
      return verdict(steel_safe, `The ${title} is ready`, [...lines, ...(designs.length > 1 ? [] : verdicts)],
        make("button", { type: "button", className: "main", onclick: take }, `Take the ${title}`));
    });
    return designs.length > 1 ? [...boxes, ...verdicts.map((line) => make("p", {}, line))] : boxes;
  }

  present({ inspection, capability, designs, verdicts, warnings, leading, ...fit }) {
    const [rates, tables] = [fit.tables.slice(0, leading), fit.tables.slice(leading)];
    const [page, report] = [inspection, capability].map((each) => each && fit.files.find((name) => name.endsWith(each.page)));
    const pictures = fit.files.filter((name) => name.endsWith(".png")).reverse();
    this.outcome.replaceChildren(...[
      ...this.offers(designs, verdicts, { warnings, tables: rates }),
      Object.assign(results({ warnings, tables: rates }), { className: leading > 1 ? "results wide" : "results" }),
      report && make("h2", {}, "All parts against the limits"),
      report && Object.assign(results(capability), { className: "results wide" }),
      report && make("p", {}, make("a", { href: fit.link(report), target: "_blank" }, "Open the first-article report")),
      page && make("h2", {}, `${inspection.file} against the nominal part`),
      page && make("iframe", { src: `${fit.link(page)}#viewer`, title: "The deviation, magnified", width: "100%", height: 680 }),
      inspection && results(inspection),
      make("h2", {}, "The fit in detail"),
      results({ warnings: [], tables }),
      make("div", { className: "pictures" }, ...pictures.map((name) => make("img", { src: fit.link(name), alt: name }))),
    ].filter(Boolean));
  }
}
