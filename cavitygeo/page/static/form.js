// The form, made from the catalog of the design file's keys.
import { $, $$, make } from "./dom.js";

const words = (name) => name.replace(/^.*\./, "").replaceAll("_", " ").replace(/^./, (letter) => letter.toUpperCase())
  .replace(/^(Dxf|Edm)/, (letters) => letters.toUpperCase());
const OPEN_AT_FIRST = 2;
const [FITS_A_CELL, FITS_A_LINE] = [12, 32];

export class Form {
  // `edit` is told each key that changes, with its value as typed.
  constructor(element, catalog, edit) {
    Object.assign(this, { element, edit, fields: new Map(), inch: false });
    this.help = make("p", { id: "help" }, "Type a value, and the overlay follows. A grey value is the default.");
    element.append(...catalog.map((section, number) => this.section(section, number)), this.help);
    element.addEventListener("submit", (event) => event.preventDefault());
  }

  section({ name, help, keys }, number) {
    const [first, rest] = [make("div", { className: "block" }), make("div", { className: "block" })];
    const allFirst = !keys.some((key) => key.usual);
    for (const key of keys) this.field(key, first, allFirst || key.usual ? first : rest);
    if (!name) return first;
    const more = rest.children.length > 0 && make("details", { className: "more" }, make("summary", {}, "More"), rest);
    const summary = make("summary", {}, words(name), make("span"));
    return make("details", { className: "section", open: number <= OPEN_AT_FIRST }, summary, make("p", {}, help), first, more);
  }

  field(key, first, home) {
    const input = key.options
      ? make("select", {}, make("option", { value: "" }, key.default ?? ""), ...key.options.map((option) => make("option", {}, option)))
      : make("input", { type: key.switch ? "checkbox" : "text", spellcheck: false });
    Object.assign(input, { id: key.key, name: key.key });
    input.setAttribute("aria-describedby", "help");
    const row = make("div", { className: "field" }, make("label", { htmlFor: key.key }, words(key.key)), input, make("span", { className: "unit" }));
    if (key.suggestions) {
      row.append(make("datalist", { id: `${key.key}-list` }, ...key.suggestions.map((value) => make("option", { value }))));
      input.setAttribute("list", `${key.key}-list`);
    }
    input.addEventListener("input", () => this.edit({ [key.key]: key.switch ? String(input.checked) : input.value }));
    input.addEventListener("focus", () => this.explain(key));
    home.append(row);
    this.fields.set(key.key, { key, input, row, first, home });
  }

  unit(key) {
    return key.length ? (this.inch ? "in" : "mm") : key.unit ?? "";
  }

  number(key, value) {
    if (key.rate) return `${+(100 * value).toPrecision(4)}%`;
    return String(+(key.length && this.inch ? value / 25.4 : value).toPrecision(4));
  }

  explain(key) {
    const limits = "low" in key ? ` From ${this.number(key, key.low)} to ${this.number(key, key.high)} ${this.unit(key)}`.trimEnd() + "." : "";
    const rivals = key.rivals.length ? ` It replaces ${key.rivals.map((rival) => words(rival).toLowerCase()).join(", ")}.` : "";
    this.help.replaceChildren(make("b", {}, `${key.key}: `), key.help + limits + rivals);
  }

  // Shows the values, but for the one being typed. No key that has a value stays in a closed More.
  show(values, opened) {
    this.inch = /^in/i.test(values.units ?? "");
    const drawn = "gear.outline" in values;
    if (opened) this.element.scrollTop = 0;
    for (const { key, input, row, first, home } of this.fields.values()) {
      const value = values[key.key] ?? "";
      const replaced = key.rivals.some((rival) => rival in values) || (drawn && !key.drawn_default);
      if (key.switch) input.checked = value ? /^(t|y|on|1)/i.test(value) : key.default;
      else if (opened || input !== document.activeElement || key.options) {
        const option = key.options?.find((each) => each.toLowerCase() === value.toLowerCase());
        if (key.options && value && !option && !$$("option", input).some((each) => each.value === value)) input.append(make("option", {}, value));
        input.value = option ?? value;
      }
      const usual = typeof key.default === "number" ? this.number(key, key.default) : key.default ?? "";
      if (key.options) input.options[0].textContent = replaced ? "" : usual;
      else input.placeholder = replaced || key.switch ? "" : usual;
      input.classList.toggle("unset", !value);
      $(".unit", row).textContent = this.unit(key);
      row.hidden = drawn && !key.drawn && !value;
      row.classList.toggle("long", value.length > FITS_A_CELL);
      row.dataset.whole = value.length > FITS_A_LINE ? value : "";
      const given = value && value !== String(key.default) && Number(value) !== key.default;
      if (opened || (given && row.closest(".more:not([open])"))) (given ? first : home).append(row);
    }
    for (const section of $$(".section", this.element)) {
      section.hidden = "stage" in values ? !$('[name^="insert."]', section) : !$(".field:not([hidden])", section);
      const count = $$("[name]", section).filter((input) => input.name in values).length;
      $("summary span", section).textContent = count ? `${count} set` : "";
    }
  }

  inSight({ input }) {
    const { top } = input.getBoundingClientRect();
    return !input.closest("details:not([open])") && top > this.element.offsetTop && top < this.help.getBoundingClientRect().top - 60;
  }

  // Puts the message at its field, or if that is out of sight at the one being typed in. No fault takes it away.
  complain(fault) {
    $(".message", this.element)?.remove();
    for (const row of $$(".wrong", this.element)) {
      row.classList.remove("wrong");
      $("[name]", row).removeAttribute("aria-invalid");
    }
    if (!fault) return;
    const field = this.fields.get(fault.key);
    const host = field && this.inSight(field) ? field : this.fields.get(document.activeElement.name) ?? field;
    const remedies = [fault.remedy, fault.other_remedy].filter((remedy) => Object.keys(remedy ?? {}).length);
    const note = make("p", { className: "message", role: "alert" }, fault.message, ...remedies.map((remedy) => this.offer(remedy, host)));
    if (!host) return this.element.prepend(note);
    host.row.append(note);
    field?.row.classList.add("wrong");
    field?.input.setAttribute("aria-invalid", "true");
    if (host.input === document.activeElement) note.scrollIntoView({ block: "nearest" });
  }

  // A button that types the values of a remedy. It names their keys, unless there is only that of its `host` field.
  offer(remedy, host) {
    const changes = Object.entries(remedy);
    const named = (key) => changes.length > 1 || key !== host?.key.key ? `${words(key).toLowerCase()} ` : "";
    const set = changes.filter(([, value]) => value).map(([key, value]) => named(key) + value);
    const removed = changes.filter(([, value]) => !value).map(([key]) => key);
    const label = [removed.length && `Remove ${removed.join(", ")}`, set.length && `${removed.length ? "use" : "Use"} ${set.join(", ")}`];
    const onclick = () => {
      for (const [key, value] of changes) if (this.fields.has(key)) this.fields.get(key).input.value = value;
      host?.input.focus();
      this.edit(remedy);
    };
    return make("button", { type: "button", onclick }, label.filter(Boolean).join(", "));
  }

  goToFault() {
    const note = $(".message", this.element);
    $(".wrong", this.element)?.append(note);
    for (let fold = note?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    ($(".wrong [name]", this.element) ?? $("button", note))?.focus();
    note?.scrollIntoView({ block: "center" });
  }
}
