// The page holds one design: the file as it was opened, and the edits since. All else follows from that.
import { Chooser } from "./chooser.js";
import { $, $$, make, results } from "./dom.js";
import { build, outdate } from "./files.js";
import { Form } from "./form.js";
import { Overlay } from "./overlay.js";
import { Pair } from "./pair.js";
import { ask, latest } from "./server.js";
import { Solid } from "./solid.js";
import { Trial } from "./trial.js";

const EXAMPLE = "The shrinkage rates are an example's. Put in your own plastic's before you cut steel.";
const start = await ask("start").catch((error) => { notice(error.message, true); throw error; });
const kept = JSON.parse(localStorage.getItem("draft"));
let design;
let good = null;
let opened = true;
let remarks = [];
const made = { files: null, trial: null };

const current = () => ({ ...structuredClone(design), stage: $("#stage select").value });
const unsaved = () => design.edits.length > 0 || design.fromWork;
const form = new Form($("#form"), start.catalog, edit);
const overlay = new Overlay($("#overlay"));
const views = { solid: new Solid($("#solid"), current), pair: new Pair($("#pair"), current) };
const trial = new Trial($("#trial"), current, take, (from) => mark("trial", from));
const chooser = new Chooser($("#chooser"), start, take, unsaved);
views.figures = { show: (answer) => $("#figures").replaceChildren(results(answer)) };

function notice(text, bad = false) {
  Object.assign($("#notice"), { textContent: text, className: bad ? "bad" : "" });
}

function complain(fault) {
  form.complain(fault);
  document.body.classList.toggle("stale", Boolean(fault));
  $("#stale").hidden = !fault;
  $("#stale span").textContent = good ? "A value is wrong, so this is the last good design." : "A value is wrong.";
  $("#build").disabled = Boolean(fault) || "busy" in $("#build").dataset;
}

const refresh = latest(() => ask("live", current()), (answer) => {
  form.show(answer.values, opened);
  if (!answer.fault) {
    good = { ...answer, warnings: [...new Set([...(design.example ? [EXAMPLE] : []), ...remarks, ...answer.warnings])] };
    overlay.show(good, opened);
    showStages(answer.stages);
  }
  complain(answer.fault);
  if (!answer.fault) showTab();
  else if (opened) form.goToFault();
  opened = false;
  document.body.dataset.settled = "";
}, (error) => complain({ message: error.message }));

// A compound gear is edited stage by stage, each in its own file.
function showStages(stages) {
  const [names, select] = [Object.keys(stages), $("#stage select")];
  if (names.join() !== $$("option", select).map((option) => option.value).join()) {
    select.replaceChildren(...names.map((name) => make("option", { value: name }, name)));
  }
  $("#stage").hidden = $("#stages").hidden = !names.length;
  $("#stages").replaceChildren(make("p", {}, "This is a compound gear. To change a stage, save this, and open its design."),
    ...names.map((name) => make("button", { type: "button", onclick: () => chooser.openFile(stages[name]) }, `Open ${name}`)));
}

function changed() {
  delete document.body.dataset.settled;
  localStorage.setItem("draft", JSON.stringify({ address: location.pathname, design }));
  $("#saved").textContent = design.stamp && !design.edits.length ? "Saved" : "Not saved";
  document.title = `${design.name} – cavitygeo`;
  for (const [name, from] of Object.entries(made)) mark(name, from);
  refresh();
}

function edit(values) {
  if (Object.keys(values).some((key) => key.startsWith("shrinkage."))) design.example = false;
  design.edits = [...design.edits.filter(([key]) => !(key in values)), ...Object.entries(values)];
  notice("");
  changed();
}

function take(document, words = "", warnings = []) {
  [design, opened, remarks] = [{ fromWork: Boolean(words), ...document }, true, warnings];
  $("#name").value = design.name;
  $("#files .outcome .verdict")?.parentElement.replaceChildren();
  trial.clear();
  notice(words);
  select("overlay");
  changed();
}

function mark(name, from) {
  made[name] = from;
  const content = ({ base, edits }) => JSON.stringify([base, edits]);
  outdate($(`#${name}`), from && content(from) !== content(design));
}

async function save() {
  const sent = current();
  try {
    const saved = await ask("save", sent);
    const same = (other) => JSON.stringify([other?.base, other?.edits]) === JSON.stringify([sent.base, sent.edits]);
    for (const name in made) if (same(made[name])) made[name] = saved;
    design = { ...saved, example: design.example, edits: same(design) ? [] : design.edits };
    notice(`Saved ${saved.name}.`);
    changed();
  } catch (error) {
    notice(error.message, true);
    $("#name").focus();
  }
}

function showTab() {
  const name = $("[aria-selected=true]").dataset.tab;
  if (good && !document.body.classList.contains("stale")) views[name]?.show(good);
}

function select(name) {
  for (const tab of $$("[role=tab]")) {
    const own = tab.dataset.tab === name;
    Object.assign(tab, { ariaSelected: String(own), tabIndex: own ? 0 : -1 });
    $(`#${tab.dataset.tab}`).hidden = !own;
  }
  showTab();
}

$$("[role=tab]").forEach((tab, index, tabs) => {
  tab.addEventListener("click", () => select(tab.dataset.tab));
  tab.addEventListener("keydown", (event) => {
    const next = tabs.at((index + { ArrowLeft: -1, ArrowRight: 1 }[event.key]) % tabs.length);
    if (event.key === "ArrowLeft" || event.key === "ArrowRight") { next.focus(); next.click(); }
  });
});
$("#open").addEventListener("click", () => chooser.open());
$("#stage select").addEventListener("change", changed);
$("#save").addEventListener("click", save);
$("#stale button").addEventListener("click", () => form.goToFault());
$("#name").addEventListener("change", ({ target }) => {
  target.value = target.value.trim().replace(/(\.toml)?$/i, ".toml");
  if (target.value !== design.name) design = { ...design, name: target.value, stamp: null };
  changed();
});
$("#build").addEventListener("click", async ({ target }) => {
  const from = current();
  select("files");
  [target.disabled, target.dataset.busy] = [true, ""];
  await build($("#files"), from, from.example ? [EXAMPLE] : []);
  delete target.dataset.busy;
  target.disabled = document.body.classList.contains("stale");
  mark("files", from);
});
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
  event.preventDefault();
  if (document.activeElement === $("#name")) $("#name").dispatchEvent(new Event("change"));
  save();
});
document.addEventListener("dragover", (event) => { event.preventDefault(); document.body.classList.add("dropping"); });
document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
document.addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  const files = [...event.dataTransfer.files];
  if (event.defaultPrevented || !files.length) return;
  event.preventDefault();
  if ($("#trial").hidden || /\.toml$/i.test(files[0].name)) chooser.drop(files[0]);
  else trial.add("parts", files);
});

const restored = kept?.address === location.pathname && (kept.design.edits.length > 0 || !kept.design.stamp);
const again = kept?.address === location.pathname && !restored && await ask("open", kept.design).catch(() => null);
take(restored ? kept.design : again ? { ...again, example: kept.design.example } : start.document);
