// Where a design starts from: a file in the folder, a profile, or a dropped file.
import { $, chosen, make, onFiles } from "./dom.js";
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
    $(".message", this.dialog).hidden = true;
    if (!this.dialog.open) this.dialog.showModal();
    const { designs } = await ask("designs");
    $("#designs").replaceChildren(...designs.map((name) => this.item(name, "", "open")));
  }

  async openFile(name) {
    if (this.unsaved()) return this.open();
    this.take(await ask("open", { name }));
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
    return [found.document, [...found.lines.slice(0, 1), "Now put in your plastic's shrinkage."].join(" "), found.warnings];
  }

  async attempt(get) {
    const note = $(".message", this.dialog);
    note.hidden = true;
    try {
      this.take(...await get());
      this.dialog.close();
    } catch (error) {
      Object.assign(note, { hidden: false, textContent: error.message });
    }
  }
}
