// Keeps the overview current. A reload would lose the reader's place, and would show the browser's own error page when
// Keiho is down. So this changes only what differs, and keeps the last view, marked as old, when it gets no answer.

const EVERY_MS = 10000;
let latest = 0;

function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  // What is folded or unfolded is the reader's to say, and so is a list from which they are choosing.
  if (old.tagName === "SELECT" && old === document.activeElement) return;
  const chosen = old.tagName === "SELECT" ? old.value : null;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  updateChildren(old, fresh);
  if (chosen !== null) old.value = chosen;
}

// A node is paired with the old one of the same id, or else with the next old one of the same sort.
function updateChildren(old, fresh) {
  const keyOf = (node) => `${node.nodeName} ${node.id ?? ""}`;
  const spare = new Map();
  for (const node of old.childNodes) {
    if (!spare.has(keyOf(node))) spare.set(keyOf(node), []);
    spare.get(keyOf(node)).push(node);
  }
  const wanted = [...fresh.childNodes].map((node) => {
    const kept = spare.get(keyOf(node))?.shift();
    if (kept) update(kept, node);
    return kept ?? node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let next = old.firstChild;
  for (const node of wanted) {
    if (node === next) next = next.nextSibling;
    else old.insertBefore(node, next);
  }
}

// A row that moves up or down the list loses the focus and the selection on its way.
function keepingPlace(change) {
  const focused = document.activeElement;
  const { anchorNode, anchorOffset, focusNode, focusOffset, isCollapsed } = getSelection();
  const selected = getSelection().toString();
  change();
  if (focused.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
  if (isCollapsed || getSelection().toString() === selected) return;
  const fits = (node, offset) => node.isConnected && offset <= (node.length ?? node.childNodes.length);
  if (fits(anchorNode, anchorOffset) && fits(focusNode, focusOffset)) {
    getSelection().setBaseAndExtent(anchorNode, anchorOffset, focusNode, focusOffset);
  }
}

function showFresh(page) {
  keepingPlace(() => update(document.getElementById("live"), page.getElementById("live")));
  document.title = page.title;
  document.body.classList.remove("offline");
  document.getElementById("offline").hidden = true;
  document.dispatchEvent(new Event("keiho:refreshed"));
}

// Calm needs proof, and there is none now.
function showOld() {
  const notice = document.getElementById("offline");
  const { unknown, unknownBriefly } = document.getElementById("live").dataset;
  for (const element of document.querySelectorAll(".says-calm")) {
    element.textContent = element.classList.contains("briefly") ? unknownBriefly : unknown;
    element.classList.replace("says-calm", "is-unknown");
  }
  for (const element of document.querySelectorAll(".says-none")) element.textContent = "－";
  for (const element of document.querySelectorAll(".while-live")) element.remove();
  document.title = notice.textContent;
  document.body.classList.add("offline");
  notice.hidden = false;
}

async function refresh() {
  const turn = ++latest;
  let page = null;
  try {
    // A browser refuses to fetch an address that has a password in it, as `location.href` may.
    const address = location.origin + location.pathname + location.search;
    const response = await fetch(address, { signal: AbortSignal.timeout(EVERY_MS - 1000) });
    if (response.ok) page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    // No answer is shown below, as any failure is.
  }
  if (turn !== latest) return;
  if (page?.getElementById("live")) showFresh(page);
  else showOld();
}

setInterval(refresh, EVERY_MS);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
window.addEventListener("pageshow", (event) => event.persisted && refresh());
