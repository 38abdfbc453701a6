// A build, and its files.
import { $, make, message, results, verdict } from "./dom.js";
import { job } from "./server.js";

export async function build(panel, design, warnings) {
  const outcome = $(".outcome", panel);
  outcome.replaceChildren();
  try {
    const built = await job("build", design, panel);
    const report = built.files.find((name) => name.endsWith("report.html"));
    const link = (name) => make("li", {}, make("a", { href: built.link(name), download: name }, name));
    outcome.replaceChildren(
      verdict(true, `${built.files.length} files were built and checked`, [`They are in ${built.folder}`],
        report && make("a", { className: "button", href: built.link(report), target: "_blank" }, "Open the report"),
        make("a", { className: "button main", href: `${built.address}/zip`, download: built.zip }, "Zip for the shop")),
      make("ul", { className: "files" }, ...built.files.map(link)),
      results({ warnings: [...warnings, ...built.warnings], tables: built.tables.slice(-1) }));
  } catch (error) {
    outcome.replaceChildren(message(error.message));
  }
}

// Files that no longer show the design must not pass for it.
export function outdate(panel, outdated) {
  $(".outdated", panel)?.remove();
  if (outdated && $(".verdict", panel)) {
    const note = message("The design has changed since these results were made.");
    note.classList.add("outdated");
    $(".outcome", panel).prepend(note);
  }
}
