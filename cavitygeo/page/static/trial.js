// From measured trial parts to the corrected design.
import { $, chosen, make, message, onFiles, results, verdict } from "./dom.js";
import { job, upload } from "./server.js";

export class Trial {
  // `current` gives the design as it is now, `take` opens another, and `ended` is told the design of a fit.
  constructor(panel, current, take, ended) {
    Object.assign(this, { panel, current, take, ended, outcome: $(".outcome", panel), files: { parts: [], steel: [] } });
    for (const kind of ["parts", "steel"]) onFiles($(`#${kind}`), (files) => this.add(kind, files));
    $("#fit").addEventListener("click", () => this.fit());
  }

  async add(kind, files) {
    try {
      for (const file of files) {
        const { name } = await upload(file, this.current().name);
        this.files[kind] = [...new Set([...(kind === "parts" ? this.files.parts : []), name])];
      }
    } catch (error) {
      this.outcome.replaceChildren(message(error.message));
    }
    this.list();
  }

  list() {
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
    this.outcome.replaceChildren();
    this.list();
  }

  async fit() {
    $("#fit").disabled = true;
    this.outcome.replaceChildren();
    try {
      const sent = { document: this.current(), parts: this.files.parts, steel: this.files.steel[0], options: chosen($("#options")) };
      this.present(await job("trial", sent, this.panel));
      this.ended(sent.document);
    } catch (error) {
      this.outcome.replaceChildren(message(error.message));
    }
    this.list();
  }

  present(fit) {
    const { inspection, recut } = fit;
    const limits = { true: "is within its limits", false: "is outside its limits" }[inspection?.within];
    const page = fit.files.find((name) => name.endsWith(".html"));
    const pictures = fit.files.filter((name) => name.endsWith(".png")).reverse();
    const take = () => this.take(fit.next, `This is the corrected design, not yet saved. ${fit.lines.join(" ")}`);
    this.outcome.replaceChildren(
      verdict(recut?.steel_safe, "The corrected design is ready", [...fit.lines, ...(limits ? [`${inspection.file} ${limits}.`] : [])],
        make("button", { type: "button", className: "main", onclick: take }, "Take the corrected design")),
      results(fit),
      make("div", { className: "pictures" }, ...pictures.map((name) => make("img", { src: fit.link(name), alt: name }))));
    if (inspection) {
      this.outcome.append(make("h2", {}, `${inspection.file} against the nominal part`), results(inspection));
      if (page) this.outcome.append(make("iframe", { src: `${fit.link(page)}#viewer`, title: "The deviation, magnified", width: "100%", height: 680 }));
    }
    $(".verdict", this.outcome).scrollIntoView({ block: "start" });
  }
}
