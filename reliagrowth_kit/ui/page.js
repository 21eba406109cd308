// What stock widgets cannot do. It runs when a page's style element, `this`, has loaded.
// bridge.py is its other end.
const root = this.closest(".rg-page");
if (!root || root.dataset.started) return;
root.dataset.started = "yes";
const limits = this.dataset;
const underVoila = "voila" in document.body.dataset;
const one = (selector) => root.querySelector(selector);
const all = (selector) => [...root.querySelectorAll(selector)];
const make = (tag, properties = {}, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
const mark = (element, name, value) => {
  if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, value);
};

// Requests to the kernel. One is sent at a time, since the widget would merge two into the last.
const waiting = [];
let sent = 0;
let answered = 0;
function ask(request, details) {
  if (request) waiting.push([request, details]);
  const inbox = one(".rg-inbox input");
  if (!inbox || !waiting.length || answered < sent) return;
  sent = Math.max(Date.now(), sent + 1);
  inbox.value = JSON.stringify([sent, ...waiting.shift()]);
  inbox.dispatchEvent(new Event("input", { bubbles: true }));
}

// The work, as the kernel last told it. The browser keeps it for this tab and this address.
const carried = (name) => JSON.parse(one(`.rg-${name} i`)?.dataset.json ?? "null");
const query = new URLSearchParams(location.search);
query.delete("token");
const page = `reliagrowth ${location.pathname}`; // holds the key of its latest work
const key = `${page}?${query}`;
let opening = null;
function currentWork() {
  const texts = carried("long");
  return JSON.stringify(carried("state").work, (_, x) => (x?.$text >= 0 ? texts[x.$text] : x));
}
function keep() {
  if (!underVoila || opening === null || "restoring" in root.dataset) return;
  const work = currentWork();
  try {
    sessionStorage.setItem(page, key);
    sessionStorage.removeItem(key);
    sessionStorage.setItem(key, work);
    if (history.state?.work) history.replaceState(null, "");
  } catch {
    history.replaceState({ work }, ""); // storage is full or forbidden
  }
}
function stored(name) {
  try {
    return sessionStorage.getItem(name);
  } catch {
    return null;
  }
}
// What another page handed over joins this page's latest work: a new tab inherits the storage.
function receive() {
  const parcel = window.opener?.rgParcels?.[query.get("parcel")];
  const earlier = JSON.parse(stored(stored(page)))?.stored ?? null;
  const message = "The data did not come with this address, so this is the opening example. " +
    "Go back to the page that sent you, and click its link.";
  if (parcel) ask("receive", { ...JSON.parse(parcel), earlier });
  else if ([...query].length <= 2) ask("refuse", { message });
}
function begin() {
  opening = currentWork();
  if (narrow.matches) ask("resize", { narrow: true });
  if (!underVoila) return;
  const work = stored(key) ?? history.state?.work;
  if (work && work !== opening) ask("restore", JSON.parse(work));
  else if (query.has("parcel")) receive();
  if (sent) root.dataset.restoring = "";
  watchKernel();
}
let keeping;
function told() {
  const state = carried("state");
  if (!state || !one(".rg-inbox input")) return;
  if (opening === null) return begin();
  answered = state.done;
  if (answered >= sent && !waiting.length) delete root.dataset.restoring;
  ask();
  clearTimeout(keeping);
  keeping = setTimeout(keep, 300);
}
addEventListener("pagehide", keep);
addEventListener("pageshow", (event) => event.persisted && underVoila && location.reload());

// When the kernel goes. A killed one is restarted empty, and a culled one just disappears.
function watchKernel() {
  const kernel = window.jupyterapp?.widgetManager?.kernel;
  const config = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const id = kernel?.id ?? document.body.dataset.kernelId ?? config.kernelId;
  let ended = false;
  let misses = 0;
  kernel?.statusChanged.connect((_, status) => {
    if (/restarting|dead/.test(status)) report((ended = true));
  });
  const timer = setInterval(async () => {
    // The flag keeps this from counting as use, so an idle server is still ended as its host wants.
    const address = `${config.baseUrl}api/kernels/${id}?no_track_activity=1`;
    const reply = await fetch(address, { cache: "no-store" }).catch(() => null);
    ended ||= reply?.status === 404;
    misses = reply?.ok ? 0 : misses + 1;
    report(ended || misses > 1);
    if (ended) clearInterval(timer);
  }, 3000);
  addEventListener("beforeunload", () => clearInterval(timer));
}
function report(gone) {
  const shown = document.querySelector(".rg-gone");
  root.inert = gone;
  if (!gone) return shown?.remove();
  if (shown) return;
  keep();
  const file = new Blob([JSON.stringify(JSON.parse(currentWork()).stored, null, 1)]);
  const alert = make(
    "div", { className: "rg-gone", role: "alert" },
    "This page has lost its Python kernel, perhaps after lying idle. Your work is safe. ",
    make("button", { onclick: () => location.reload() }, "Bring my work back"),
    " If the server has gone too, ",
    make("a", { href: URL.createObjectURL(file), download: carried("state").filename },
      "save the scenario"),
    " and load it under Share on a new one.",
  );
  document.body.append(alert);
}

// Names and roles for assistive technology, which the widgets have no traits for.
function describe() {
  for (const input of all(".rg-field :is(input, select, textarea, .noUi-handle), .rg-presets select")) {
    const field = input.closest(".rg-field");
    const widget = input.closest(".jupyter-widgets");
    const entry = input.closest(".rg-entry")?.querySelector(".widget-label").textContent;
    const own = widget.querySelector("label")?.textContent.trim();
    const title = field?.querySelector("label")?.textContent.trim();
    const tip = input.title || widget.title || widget.querySelector("[title]")?.title;
    const slider = input.matches(".noUi-handle");
    const name = entry ? `${title}: ${entry}` : own || (slider ? title : input.placeholder?.trim());
    mark(input, "aria-label", name?.replace("\u200b", "") || tip || title || "Entry");
    const box = slider && input.closest(".rg-entry, .rg-field").querySelector("input");
    if (box) mark(input, "aria-valuetext", box.value);
  }
  for (const list of all(".rg-tablist")) mark(list, "role", "tablist");
  for (const tab of all(".rg-tab")) {
    mark(tab, "role", "tab");
    mark(tab, "aria-selected", tab.matches(".rg-selected"));
  }
  for (const fold of all(".rg-fold, .rg-more")) mark(fold, "aria-expanded", fold.matches(".rg-open"));
  for (const tool of all(".rg-undo, .rg-redo")) mark(tool, "aria-disabled", tool.matches(".rg-idle"));
  for (const upload of all(".widget-upload")) {
    mark(upload, "aria-label", upload.textContent.replace(/\(\d+\)\s*$/, "").trim());
  }
  for (const figure of all(".rg-figure")) {
    mark(figure, "alt", figure.nextElementSibling?.querySelector("p")?.textContent ?? "Figure");
  }
}
let describing;
new MutationObserver((changes) => {
  if (opening === null || changes.some((change) => change.target.closest?.(".rg-state"))) told();
  // Later than the repaint that the user is waiting for.
  describing ??= setTimeout(() => (describe(), (describing = null)), 60);
}).observe(root, { subtree: true, childList: true, attributeFilter: ["class"] });

root.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step && event.target.matches(".rg-tab")) {
    const tabs = all(".rg-tab").filter((tab) => tab.offsetParent);
    tabs.at((tabs.indexOf(event.target) + step) % tabs.length).focus();
  }
});
if (underVoila) {
  document.addEventListener("keydown", (event) => {
    const letter = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if ((letter === "z" || letter === "y") && !event.target.matches("input, textarea")) {
      one(letter === "y" || event.shiftKey ? ".rg-redo" : ".rg-undo").click();
      event.preventDefault();
    }
  });
}

// Links that copy, links that carry more than an address can, and uploads.
function copy(link) {
  const address = link.href;
  const by = navigator.clipboard?.writeText(address) ?? Promise.reject();
  by.then(() => (link.textContent = "Copied")).catch(() => {
    getSelection().selectAllChildren(link.previousElementSibling); // plain http has no clipboard
    link.textContent = document.execCommand("copy") ? "Copied" : "Selected: press Ctrl+C";
  });
}
function send(link) {
  const name = Math.random().toString(36).slice(2);
  window.rgParcels = { ...window.rgParcels, [name]: link.dataset.parcel };
  keep();
  window.open(`${link.href.replace("&parcel=none", "")}&parcel=${name}`);
}
// A file past the socket's limit would leave the button dead, so it is never sent. The widget's
// file input is in no document: it can be caught only as the widget clicks it.
function guard(upload) {
  const most = upload.matches(".rg-scenario") ? limits.mostScenario : limits.mostData;
  const click = HTMLElement.prototype.click;
  const refuse = (event) => {
    const file = event.target.files[0];
    if (!(file?.size > most)) return;
    event.stopImmediatePropagation();
    const size = (bytes) => `${+(bytes / 2 ** 20).toFixed(1)} MB`;
    ask("refuse", {
      message: `'${file.name}' was not loaded, so the data are as before. ` +
        `It is too large: ${size(file.size)}, and the limit is ${size(most)}.`,
    });
  };
  HTMLInputElement.prototype.click = function () {
    this.addEventListener("change", refuse, { capture: true, once: true });
    click.call(this);
  };
  setTimeout(() => delete HTMLInputElement.prototype.click);
}
root.addEventListener("click", (event) => {
  const target = event.target.closest("[data-copy], [data-parcel], .widget-upload");
  if (target?.matches(".widget-upload")) return guard(target);
  if (target) {
    event.preventDefault();
    "copy" in target.dataset ? copy(target) : send(target);
  }
}, true);

// The lesson's links: "#try:..." sets up a what-if, and "#check:value~tolerance" asks for a number.
function tryOut(link) {
  ask("try", { query: link.getAttribute("href").slice("#try:".length) });
  document.querySelector(".rg-return")?.remove();
  const back = make("button", { className: "rg-return" }, "Back to the lesson");
  back.onclick = () => {
    link.scrollIntoView({ block: "center" });
    link.focus();
    back.remove();
  };
  root.append(back);
  root.scrollIntoView();
  back.focus({ preventScroll: true });
}
function answerBox(link) {
  const [right, within] = decodeURIComponent(link.getAttribute("href")).slice(7).split("~").map(Number);
  const box = make("input", { ariaLabel: "Your answer", placeholder: "Your answer", size: 10 });
  const verdict = make("span", { role: "status" });
  const form = make("form", { className: "rg-check" }, box, make("button", {}, link.textContent), verdict);
  form.onsubmit = (event) => {
    event.preventDefault();
    const text = box.value.replace("−", "-").replace(/\s|%/g, "");
    const grouped = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text);
    const x = text ? Number(text.replaceAll(",", grouped ? "" : ".")) : NaN;
    const readings = box.value.includes("%") ? [x, x / 100] : [x];
    const good = readings.some((y) => Math.abs(y - right) <= (within || 0) + 1e-9 * Math.abs(right));
    verdict.textContent = isNaN(x) ? "Type a number." : good ? "Right." : `Not yet. Hint: ${link.title}`;
  };
  link.replaceWith(form);
  return box;
}
const lesson = root.closest(".jp-NotebookPanel") ?? document;
lesson.addEventListener("click", (event) => {
  const link = event.target.closest?.('a[href^="#try:"], a[href^="#check:"]');
  if (!link || !root.isConnected) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  link.matches('[href^="#try:"]') ? tryOut(link) : answerBox(link).focus();
}, true);
if (underVoila) document.querySelectorAll('a[href^="#check:"]').forEach(answerBox);

const narrow = matchMedia("(max-width: 600px)");
narrow.onchange = () => root.isConnected && ask("resize", { narrow: narrow.matches });
told();
describe();
