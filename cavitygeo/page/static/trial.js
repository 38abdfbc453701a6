// From measured trial parts to the corrected design.
import { $, $$, chosen, clearInputs, failure, make, onFiles, results, verdict, warningItems } from "./dom.js";
import { job, upload } from "./server.js";

export class Trial {
  // `current` gives the design as it is now, `take` opens another, and `ended` is told the design of a fit.
  constructor(panel, current, take, ended) {
    Object.assign(this, { panel, current, take, ended, outcome: $(".outcome", panel), files: { parts: [], steel: [] } });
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
  list() {
    this.awaited = null;
    this.outcome.replaceChildren();
    for (const [kind, names] of Object.entries(this.files)) {
      $(`#${kind} ul`).replaceChildren(...names.map((name) => {
        const [short, remove] = [name.split("/").pop(), () => { this.files[kind] = names.filter((each) => each !== name); this.list(); }];
        return make("li", {}, `${short} `, make("button", { type: "button", className: "link", ariaLabel: `Remove ${short}`, onclick: remove }, "remove"));
      }));
    }
    $("#fit").disabled = !this.files.parts.length;
  }

  clear() {
    this.files = { parts: [], steel: [] };
    clearInputs($("#options"));
    $("#sheet").replaceChildren();
    this.list();
  }

  async fit() {
    $("#fit").disabled = true;
    this.outcome.replaceChildren();
    const sent = this.awaited = { document: this.current(), parts: this.files.parts, steel: this.files.steel[0], options: chosen($("#options")) };
    const fit = await job("trial", sent, this.panel).catch((error) => error);
    if (this.awaited !== sent) return;
    $("#fit").disabled = false;
    if (fit instanceof Error) this.outcome.replaceChildren(failure(fit));
    else this.present(fit);
    this.outcome.scrollIntoView({ block: "start" });
    this.ended(sent.document);
  }

  present({ inspection, recut, lines, verdicts, warnings, tables: [rates, ...tables], ...fit }) {
    const page = fit.files.find((name) => name.endsWith(".html"));
    const pictures = fit.files.filter((name) => name.endsWith(".png")).reverse();
    const take = () => this.take(fit.next, `This is the corrected design, not yet saved. ${lines.join(" ")}`, { warnings, tables: [rates] });
    this.outcome.replaceChildren(...[
      verdict(recut?.steel_safe, "The corrected design is ready", [...lines, ...verdicts],
        make("button", { type: "button", className: "main", onclick: take }, "Take the corrected design")),
      results({ warnings, tables: [rates] }),
      page && make("h2", {}, `${inspection.file} against the nominal part`),
      page && make("iframe", { src: `${fit.link(page)}#viewer`, title: "The deviation, magnified", width: "100%", height: 680 }),
      inspection && results(inspection),
      make("h2", {}, "The fit in detail"),
      results({ warnings: [], tables }),
      make("div", { className: "pictures" }, ...pictures.map((name) => make("img", { src: fit.link(name), alt: name }))),
    ].filter(Boolean));
  }
}
