// A build, and its files.
import { $, make, message, results, verdict } from "./dom.js";
import { job } from "./server.js";

export async function build(panel, design, buildDxf) {
  const outcome = $(".outcome", panel);
  outcome.replaceChildren();
  try {
    const built = await job("build", design, panel);
    const report = built.files.find((name) => name.endsWith("report.html"));
    // Other files come as downloads anyway, and so the browser shows why one is refused.
    const saving = (name) => /\.(html|png|svg)$/.test(name) ? { download: name } : {};
    const link = (name) => make("li", {}, make("a", { href: built.link(name), ...saving(name) }, name));
    outcome.replaceChildren(
      verdict(!built.warnings.length, `${built.files.length} files were built and checked`, [`They are in ${built.folder}`],
        report && make("a", { className: "button", href: built.link(report), target: "_blank" }, "Open the report"),
        make("a", { className: "button main", href: `${built.address}/zip` }, "Zip for the shop")),
      make("ul", { className: "files" }, ...built.files.map(link)),
      results({ warnings: built.warnings, tables: built.tables.slice(-1) }));
  } catch (error) {
    const note = message(error.message);
    if (error.dxfOnly) note.append(make("button", { type: "button", onclick: buildDxf }, "Build only the DXF files"));
    outcome.replaceChildren(note);
  }
}

// Files that no longer show the design must not pass for it.
export function outdate(panel, outdated) {
  $(".outdated", panel)?.remove();
  if (outdated && $(".verdict", panel)) {
    const note = message("The design has changed since these results were made. Make them again.");
    note.classList.add("outdated");
    $(".outcome", panel).prepend(note);
  }
}
