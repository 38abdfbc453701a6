// Where a design starts from: a file in the folder, a profile, or a dropped file.
import { $, chosen, clearInputs, failure, make, onFiles } from "./dom.js";
import { ask, job, upload } from "./server.js";

export class Chooser {
  // `take` opens a design, and `unsaved` tells whether that would lose work.
  constructor(dialog, start, take, unsaved) {
    Object.assign(this, { dialog, take, unsaved });
    $("#folder").textContent = start.folder;
    const profiles = { starter: "A commented design to fill in.", ...start.profiles };
    $("#profiles").append(...Object.entries(profiles).map(([name, about]) => this.item(name, about, "profile")));
    $("#close").addEventListener("click", () => dialog.close());
    $("#again").addEventListener("click", () => this.attempt(() => this.read(this.file)));
    onFiles($("#drawing"), ([file]) => this.drop(file));
  }

  item(name, about, action) {
    const onclick = () => this.attempt(async () => [await ask(action, { name })]);
    return make("li", {}, make("button", { type: "button", onclick }, name, about && make("span", {}, about)));
  }

  async open() {
    $(".lose", this.dialog).hidden = !this.unsaved();
    $(".outcome", this.dialog).replaceChildren();
    if (!this.dialog.open) this.dialog.showModal();
    const { designs } = await ask("designs");
    $("#designs").replaceChildren(...designs.map((name) => this.item(name, "", "open")));
  }

  async openFile(name) {
    await this.open();
    if (!this.unsaved()) this.attempt(async () => [await ask("open", { name })]);
  }

  // A file that lands on unsaved work waits for a click.
  drop(file) {
    const wait = this.unsaved() && !this.dialog.open;
    this.file = file;
    this.open();
    Object.assign($("#again"), { hidden: false, textContent: `Read ${file.name}` });
    if (wait) $("#again").focus();
    else this.attempt(() => this.read(file));
  }

  async read(file) {
    const { document, name } = await upload(file);
    if (document) return [document];
    const found = await job("drawing", { name, ...chosen($("#drawing")) }, this.dialog);
    // The next drawing must not be read in this one's units.
    clearInputs($("#drawing"));
    return [found.document, [...found.lines.slice(0, 1), "Now put in your plastic's shrinkage."].join(" "), { warnings: found.warnings, tables: found.tables }];
  }

  async attempt(get) {
    const outcome = $(".outcome", this.dialog);
    outcome.replaceChildren();
    try {
      this.take(...await get());
      this.dialog.close();
    } catch (error) {
      outcome.replaceChildren(failure(error));
    }
  }
}
