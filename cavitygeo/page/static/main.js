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

const start = await ask("start").catch((error) => { notice(error.message, true); throw error; });
// Each tab keeps its own design. A new tab takes up the one that was changed last.
const kept = JSON.parse(sessionStorage.getItem("draft") ?? localStorage.getItem("draft"));
let design;
let good = null;
let opened = true;
const made = { files: null, trial: null };

const current = () => ({ ...structuredClone(design), origin: null, stage: $("#stage select").value });
const unsaved = () => design.edits.length > 0 || Boolean(design.origin && !design.stamp);
const form = new Form($("#form"), start.catalog, edit);
const overlay = new Overlay($("#overlay"));
const views = { solid: new Solid($("#solid"), current), pair: new Pair($("#pair"), current) };
const trial = new Trial($("#trial"), current, take, (from) => mark("trial", from));
const chooser = new Chooser($("#chooser"), start, take, unsaved);
views.figures = { show: (answer) => $("#figures").replaceChildren(results({ ...answer, tables: [...answer.tables, ...design.origin?.tables ?? []] })) };

function notice(text, bad = false) {
  Object.assign($("#notice"), { textContent: text, className: bad ? "bad" : "" });
}

function complain(fault) {
  form.complain(fault);
  document.body.classList.toggle("stale", Boolean(fault));
  document.body.classList.toggle("blank", !good); // Another design's picture must not stand in for this one's.
  $("#stale").hidden = !fault;
  $("#stale span").textContent = (fault?.lost ? "There is no answer" : "A value is wrong") + (good ? ", so this is the last good design." : ".");
  $("#build").disabled = Boolean(fault) || "busy" in $("#build").dataset;
}

const refresh = latest(() => ask("live", current()), (answer) => {
  form.show(answer.values, opened);
  for (const unit of $$("#options .length")) unit.textContent = form.unit({ length: true });
  if (!answer.fault) {
    const first = !good;
    good = { ...answer, warnings: [...new Set([...answer.warnings, ...design.origin?.warnings ?? []])] };
    overlay.show(good, first);
    showStages(answer.stages);
  }
  complain(answer.fault);
  if (!answer.fault) showTab();
  else if (opened) form.goToFault();
  opened = false;
  document.body.dataset.settled = "";
}, (error) => complain({ message: error.message, lost: error.lost }));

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
  for (const storage of [sessionStorage, localStorage]) storage.setItem("draft", JSON.stringify({ address: location.pathname, design }));
  $("#saved").textContent = design.stamp && !design.edits.length ? "Saved" : "Not saved";
  document.title = `${design.name} – cavitygeo`;
  for (const [name, from] of Object.entries(made)) mark(name, from);
  refresh();
}

function edit(values) {
  design.edits = [...design.edits.filter(([key]) => !(key in values)), ...Object.entries(values)];
  notice("units" in values ? "The lengths were not converted: each number now counts in the new unit." : "", true);
  changed();
}

// `origin` has the warnings and tables of the drawing or the trial that the design came from.
function take(document, words = "", origin = null) {
  [design, opened, good] = [{ origin, ...document }, true, null];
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
    design = { ...saved, origin: design.origin, edits: same(design) ? [] : design.edits };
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
  const file = design.file ?? { name: design.name, stamp: design.stamp };
  design = { ...design, file, name: target.value, stamp: target.value === file.name ? file.stamp : null };
  changed();
});
async function startBuild(dxfOnly) {
  const [from, target] = [{ ...current(), dxf_only: dxfOnly }, $("#build")];
  select("files");
  [target.disabled, target.dataset.busy] = [true, ""];
  await build($("#files"), from, () => startBuild(true));
  delete target.dataset.busy;
  target.disabled = document.body.classList.contains("stale");
  mark("files", from);
}
$("#build").addEventListener("click", () => startBuild(false));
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
take(restored ? kept.design : again ? { ...again, origin: kept.design.origin } : start.document);
