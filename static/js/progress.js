// Sends a form marked data-progress, and shows the lines of progress that the server streams back.
const LINES = "application/x-ndjson";
const LOST = "The connection to the server was lost. Nothing is ever half stored: reload this page to see where things stand.";

async function* statesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

// Returns the last state: where to go, or an error.
async function send(form, body, show) {
  const file = form.querySelector("[type=file]");
  const bytes = [...(file?.files ?? [])].reduce((sum, { size }) => sum + size, 0);
  if (bytes > Number(file?.dataset.largest)) return { error: file.dataset.tooLarge };
  try {
    const response = await fetch(form.getAttribute("action") ?? "", { method: "POST", body, headers: { Accept: LINES } });
    if (response.redirected) return { go: response.url };
    if (response.headers.get("Content-Type") !== LINES) return { error: `The server answered ${response.status}. Reload this page and try again.` };
    for await (const state of statesOf(response)) {
      if (state.go || state.error) return state;
      if (state.step) show(state);
    }
  } catch {
    // A broken stream and one that just ends mean the same.
  }
  return { error: LOST };
}

for (const form of document.querySelectorAll("form[data-progress]")) {
  const panel = form.querySelector(".under-way");
  const [label, bar] = panel.children;
  const problem = form.querySelector(".went-wrong");
  const setBusy = (busy) => {
    panel.hidden = !busy;
    for (const button of form.querySelectorAll("button")) button.disabled = busy;
  };
  const show = ({ step, done, total }) => {
    label.textContent = total ? `${step}: ${done.toLocaleString("en")} of ${total.toLocaleString("en")}` : `${step}…`;
    if (total) bar.value = done / total;
    else bar.removeAttribute("value");
  };
  addEventListener("pageshow", () => setBusy(false));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const body = new FormData(form);
    if (event.submitter?.name) body.set(event.submitter.name, event.submitter.value);
    problem.hidden = true;
    setBusy(true);
    show({ step: form.dataset.progress });
    const { go, error } = await send(form, body, show);
    if (go) return location.assign(go);
    setBusy(false);
    problem.textContent = error;
    problem.hidden = false;
  });
}
