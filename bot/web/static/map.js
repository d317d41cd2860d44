// Zooms and moves the map, and ties its marks to the rows of the list. The live refresh may replace any element at
// any moment, so the state is kept here and in the address, and every listener is on the document.
(() => {
  const [NARROWEST, WIDEST] = [60, 40000]; // as in map.py
  const PREFECTURES_BELOW = 12; // units to a pixel, at which their names no longer collide
  const NAMES_BELOW = 5;
  const NAME_SIZE = 12;

  let view = null; // {x, y, size}, or null while the map fits all its marks
  let chosen = ""; // the point of the ringed mark, as "x_y"
  let focused = ""; // the id of the map's control that has the focus
  let settling;
  let dragged = 0;
  const pointers = new Map();

  const part = (selector) => document.querySelector(`#map ${selector}`);
  const figure = () => document.getElementById("map");
  const canvas = () => document.getElementById("map-canvas");
  const marks = () => [...part(".map-marks").children].reverse(); // worst first
  const pointOf = (mark) => `${mark.getAttribute("x")}_${mark.getAttribute("y")}`;
  const rowOf = (element) => element.closest("tr, li");
  const linksAt = (point) => [...document.querySelectorAll(`.locate[data-view^="${point}_"]`)];
  const shown = () => view ?? parsed(figure().dataset.home);
  const unitsPerPixel = () => shown().size / (canvas().clientWidth || 520);
  const clamped = (value, least, most) => Math.min(Math.max(value, least), most);

  function parsed(text) {
    const [x, y, size] = text.split("_").map(Number);
    return { x, y, size };
  }

  // Drawing

  function draw() {
    if (!figure()) return;
    const { x, y, size } = shown();
    const pixel = unitsPerPixel();
    canvas().setAttribute("viewBox", `${x - size / 2} ${y - size / 2} ${size} ${size}`);
    canvas().classList.toggle("moved", view !== null);
    const scale = pixel * (pixel > 30 ? 0.72 : pixel > 12 ? 0.85 : 1); // Smaller marks crowd a far view less.
    for (const shape of part("defs").children) shape.setAttribute("transform", `scale(${scale})`);
    part(".map-prefectures").setAttribute("font-size", 13 * pixel);
    part(".map-prefectures").setAttribute("visibility", pixel < PREFECTURES_BELOW ? "visible" : "hidden");
    part(".map-buttons").hidden = false;
    drawNames(pixel);
    drawChoice(pixel);
  }

  // The worst are named first, and a name that would cover a mark or another name is left out.
  function drawNames(pixel) {
    const { x: middleX, size } = shown();
    const places = (pixel < NAMES_BELOW ? marks() : [])
      .map((mark) => ({ x: mark.x.baseVal.value, y: mark.y.baseVal.value, name: mark.textContent.split("\n")[0] }))
      .filter(isInView);
    const taken = places.map(({ x, y }) => ({ left: x - 8 * pixel, right: x + 8 * pixel, y }));
    const isFree = (box) =>
      box.left > middleX - size / 2 &&
      box.right < middleX + size / 2 &&
      taken.every((other) => other.right < box.left || other.left > box.right || Math.abs(other.y - box.y) > 15 * pixel);
    const layer = part(".map-names");
    layer.setAttribute("font-size", NAME_SIZE * pixel);
    layer.setAttribute("stroke-width", 3 * pixel);
    layer.replaceChildren();
    for (const { x, y, name } of places) {
      const width = [...name].reduce((sum, letter) => sum + (letter > "ÿ" ? 1 : 0.6), 0) * NAME_SIZE * pixel;
      const sides = [x + 13 * pixel, x - 13 * pixel - width].map((left) => ({ left, right: left + width, y }));
      const box = sides.find(isFree);
      if (!box) continue;
      taken.push(box);
      const text = layer.appendChild(document.createElementNS(layer.namespaceURI, "text"));
      text.setAttribute("x", box.left);
      text.setAttribute("y", y);
      text.textContent = name;
    }
  }

  function drawChoice(pixel = unitsPerPixel()) {
    const [x, y] = (chosen || "0_0").split("_");
    part(".map-ring").setAttribute("cx", x);
    part(".map-ring").setAttribute("cy", y);
    part(".map-ring").setAttribute("r", chosen ? 16 * pixel : 0);
    const caption = marks().find((mark) => pointOf(mark) === chosen)?.textContent.trim() ?? "";
    if (part(".map-chosen").textContent !== caption) part(".map-chosen").textContent = caption;
    for (const row of document.querySelectorAll(".located")) row.classList.remove("located");
    for (const link of linksAt(chosen)) rowOf(link)?.classList.add("located");
  }

  function choose(point) {
    if (point === chosen || !figure()) return;
    chosen = point;
    drawChoice();
  }

  // Moving

  function show(next) {
    view = next && {
      x: clamped(next.x, 0, WIDEST),
      y: clamped(next.y, 0, WIDEST),
      size: clamped(next.size, NARROWEST, WIDEST),
    };
    draw();
    clearTimeout(settling);
    settling = setTimeout(settle, 250);
  }

  // With many sites the server merges marks to suit the view, so a new view needs new marks.
  async function settle() {
    const address = new URL(location);
    if (view) address.searchParams.set("map", [view.x, view.y, view.size].map(Math.round).join("_"));
    else address.searchParams.delete("map");
    address.searchParams.delete("token"); // The cookie has it by now.
    history.replaceState(history.state, "", address);
    if (!figure()?.hasAttribute("data-merged")) return;
    const asked = view;
    const response = await fetch(location.origin + address.pathname + address.search).catch(() => null);
    if (!response?.ok) return; // The live refresh says so when Keiho does not answer.
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector(".map-marks");
    if (fresh && view === asked) part(".map-marks").replaceWith(fresh);
    draw();
  }

  // The anchor is a point of the map, which stays where it is on the screen.
  function zoom(factor, anchor = ofInterest()) {
    const { x, y, size } = shown();
    const next = clamped(size / factor, NARROWEST, WIDEST);
    const share = 1 - next / size;
    show({ x: x + (anchor.x - x) * share, y: y + (anchor.y - y) * share, size: next });
  }

  // The middle of a chain of islands is open sea, so a button zooms towards the ringed mark, or else the worst.
  function ofInterest() {
    return [chosen, ...marks().map(pointOf)].map(parsed).find(isInView) ?? shown();
  }

  function isInView(point) {
    const { x, y, size } = shown();
    return Math.max(Math.abs(point.x - x), Math.abs(point.y - y)) < size * 0.47;
  }

  function under(left, top) {
    return new DOMPoint(left, top).matrixTransform(canvas().getScreenCTM().inverse());
  }

  function pan(right, down) {
    const { x, y, size } = shown();
    show({ x: x + right * unitsPerPixel(), y: y + down * unitsPerPixel(), size });
  }

  // From a mark to its row, and back

  function follow(mark) {
    const [link] = linksAt(pointOf(mark));
    choose(pointOf(mark));
    if (!mark.dataset.href) {
      show({ ...parsed(pointOf(mark)), size: shown().size / 4 });
    } else if (link) {
      link.focus({ preventScroll: true });
      link.scrollIntoView({ block: "center" });
    } else {
      location.assign(mark.dataset.href); // Its row is on another page of the list.
    }
  }

  function step(by) {
    const all = marks();
    const index = all.findIndex((mark) => pointOf(mark) === chosen);
    const mark = all.at((index < 0 && by < 0 ? -1 : index + by) % all.length);
    if (!mark) return;
    choose(pointOf(mark));
    if (!isInView(parsed(chosen))) show({ ...parsed(chosen), size: shown().size });
  }

  const KEYS = {
    "+": () => zoom(2),
    "=": () => zoom(2),
    ";": () => zoom(2), // A Japanese keyboard has + on this key.
    "-": () => zoom(0.5),
    0: () => show(null),
    arrowleft: () => pan(-60, 0),
    arrowright: () => pan(60, 0),
    arrowup: () => pan(0, -60),
    arrowdown: () => pan(0, 60),
    n: () => step(1),
    p: () => step(-1),
    enter: () => marks().filter((mark) => pointOf(mark) === chosen).forEach(follow),
    escape: () => choose(""),
  };

  // Listening

  function on(type, selector, handle) {
    const listener = (event) => {
      const target = event.target.closest?.(selector);
      if (target) handle(event, target);
    };
    document.addEventListener(type, listener, { passive: false });
  }

  on("click", "#map button", (_, button) => KEYS[button.dataset.key]());
  on("click", ".map-marks use", (_, mark) => dragged < 5 && follow(mark));
  on("click", ".locate", (event, link) => {
    event.preventDefault();
    const close = parsed(link.dataset.view);
    chosen = `${close.x}_${close.y}`;
    show({ ...close, size: Math.min(close.size, shown().size) });
    canvas().focus({ preventScroll: true });
    figure().scrollIntoView({ block: "nearest" });
  });
  on("dblclick", "#map-canvas", (event) => zoom(2, under(event.clientX, event.clientY)));
  on("keydown", "#map-canvas", (event) => {
    const act = KEYS[event.key.toLowerCase()];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  });
  // The wheel scrolls the page past the map, unless the map has been clicked or Ctrl is held.
  on("wheel", "#map-canvas", (event) => {
    if (!event.ctrlKey && !figure().contains(document.activeElement)) return;
    event.preventDefault();
    zoom(2 ** clamped(-event.deltaY / (event.deltaMode ? 6 : 200), -1, 1), under(event.clientX, event.clientY));
  });
  on("pointerdown", "#map-canvas", (event) => {
    if (event.button) return;
    if (!pointers.size) dragged = 0;
    pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
  });
  document.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (before) return drag(event.pointerId, before, { x: event.clientX, y: event.clientY });
    const mark = event.target.closest?.(".map-marks use");
    const link = event.target.closest?.("tr, li")?.querySelector(".locate");
    if (mark) choose(pointOf(mark));
    else if (link) choose(link.dataset.view.replace(/_\d+$/, ""));
  });

  function drag(id, before, now) {
    dragged += Math.hypot(now.x - before.x, now.y - before.y);
    pointers.set(id, now);
    const [, other] = [...pointers].find(([otherId]) => otherId !== id) ?? [];
    const from = (point) => Math.max(1, Math.hypot(point.x - other.x, point.y - other.y));
    if (other) zoom(from(now) / from(before), under(other.x, other.y));
    else if (dragged >= 5) pan(before.x - now.x, before.y - now.y);
  }

  for (const type of ["pointerup", "pointercancel"]) {
    document.addEventListener(type, (event) => pointers.delete(event.pointerId));
  }
  document.addEventListener("focusin", (event) => (focused = figure()?.contains(event.target) ? event.target.id : ""));
  document.addEventListener("pointerdown", (event) => figure()?.contains(event.target) || (focused = ""));
  document.addEventListener("keiho:refreshed", () => {
    draw();
    if (focused && document.activeElement === document.body) document.getElementById(focused)?.focus({ preventScroll: true });
  });
  addEventListener("resize", draw);

  if (figure() && figure().dataset.view !== figure().dataset.home) view = parsed(figure().dataset.view);
  draw();
})();
