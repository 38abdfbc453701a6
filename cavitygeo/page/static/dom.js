// Making elements. Whatever comes from a user or from the server goes in as text.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export const warningItems = (warnings) => warnings.map((warning) => make("li", {}, warning));

export function results({ tables, warnings }) {
  const row = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const table = ({ title, header, rows, note, words }) =>
    make("div", { className: words ? "table words" : "table" },
      make("table", {}, make("caption", {}, title), make("thead", {}, row("th", header)),
        make("tbody", {}, ...rows.map((cells) => row("td", cells)))),
      note && make("p", {}, note));
  return make("div", { className: "results" },
    make("ul", { className: "warnings" }, ...warningItems(warnings)),
    make("div", { className: "tables" }, ...tables.map(table)));
}

export const message = (text) => make("p", { className: "message", role: "alert" }, text);

export function verdict(good, title, lines, ...buttons) {
  const words = make("div", {}, make("h2", {}, title), ...lines.map((line) => make("p", {}, line)));
  return make("div", { className: good ? "verdict" : "verdict no" }, words, ...buttons);
}

// A message that names a command's option names the input for it instead, if there is one inside `within`.
export const reworded = (text, within) => text.replace(/--([a-z-]+)(?: [A-Z]{3,}\b)?/g, (option, name) => {
  if (["internal", "external"].includes(name) && $("[name=internal]", within)) return `“Kind of gear” ${name === "internal" ? "ring" : name}`;
  const label = $(`[name=${name.replaceAll("-", "_")}]`, within)?.closest("label");
  return label ? `“${[...label.childNodes].find((node) => node.nodeType === Node.TEXT_NODE).data.trim()}”` : option;
});

export function failure(error, within) {
  const note = message(reworded(error.message, within));
  if (error.picture) note.append(make("img", { src: error.picture, alt: "The place, circled" }));
  return note;
}

// The named inputs inside an element, without those that were left empty.
export function chosen(within) {
  const value = (input) => input.type === "checkbox" ? input.checked : input.type === "number" ? Number(input.value) : input.value;
  return Object.fromEntries($$("[name]", within).filter((input) => input.value).map((input) => [input.name, value(input)]));
}

export function onFiles(zone, take) {
  const input = $("[type=file]", zone);
  input.addEventListener("change", () => { take([...input.files]); input.value = ""; });
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    take([...event.dataTransfer.files]);
  });
}
