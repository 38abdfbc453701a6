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

export function failure(error) {
  const note = message(error.message);
  if (error.picture) note.append(make("img", { src: error.picture, alt: "The place, circled" }));
  return note;
}

// The named inputs inside an element, without those that were left empty.
export function chosen(within) {
  const value = (input) => input.type === "checkbox" ? input.checked : input.type === "number" ? Number(input.value) : input.value;
  return Object.fromEntries($$("[name]", within).filter((input) => input.value).map((input) => [input.name, value(input)]));
}

export function clearInputs(within) {
  for (const input of $$("[name]", within)) Object.assign(input, input.type === "checkbox" ? { checked: false } : { value: "" });
}

export function onFiles(zone, take) {
  const input = $("[type=file]", zone);
  input.addEventListener("change", () => { take([...input.files]); input.value = ""; });
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    take([...event.dataTransfer.files]);
  });
}
