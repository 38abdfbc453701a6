// Talking to cavitygeo.
import { $ } from "./dom.js";

async function answer(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw Object.assign(new Error("cavitygeo does not answer. Is the window that started this page still open?"), { lost: true });
  });
  const body = await response.json().catch(() => ({}));
  if (response.status === 413) throw new Error("That file is too large.");
  if (!response.ok) throw new Error(body.error || `cavitygeo failed (${response.status}). The window that started it may say why.`);
  return body;
}

export const ask = (action, sent = {}) =>
  answer(`api/${action}`, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(sent) });

export const upload = (file, trial = "") =>
  answer(`upload?${new URLSearchParams({ name: file.name, trial })}`, { method: "POST", body: file });

// Starts a job, shows its progress inside `panel`, and gives its result.
export async function job(action, sent, panel) {
  const bar = $(".progress", panel);
  bar.hidden = false;
  try {
    const address = `job/${(await ask(action, sent)).job}`;
    for (;;) {
      const state = await answer(address);
      if (state.error) throw Object.assign(new Error(state.error), { picture: state.picture, dxfOnly: state.dxf_only });
      if (state.result) return { ...state.result, address, link: (name) => `${address}/file/${encodeURIComponent(name)}` };
      Object.assign($("progress", bar), { max: state.total, value: state.done });
      $("span", bar).textContent = `${state.doing}…`;
      await new Promise((resolve) => setTimeout(resolve, 150));
    }
  } finally {
    bar.hidden = true;
  }
}

// A function that asks for the state of things now. One question is out at a time, and the answer to one
// that has been overtaken is dropped.
export function latest(question, use, fail) {
  let asked = 0;
  let busy = false;
  return async () => {
    asked += 1;
    if (busy) return;
    busy = true;
    for (let number = 0; number !== asked;) {
      number = asked;
      const show = await question().then((got) => () => use(got), (error) => () => fail(error));
      if (number === asked) {
        busy = false;
        return show();
      }
    }
  };
}
