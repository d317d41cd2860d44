// A reload would show the browser's error page when Keiho is down. This keeps the last view, and says that it is old.
async function refresh() {
  const offline = document.getElementById("offline");
  try {
    const response = await fetch(location.origin + location.pathname + location.search, { signal: AbortSignal.timeout(10000) });
    if (!response.ok) throw new Error(response.statusText);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const scrolled = [...document.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
    document.querySelector("main").replaceWith(page.querySelector("main"));
    document.querySelectorAll(".scroll").forEach((box, index) => (box.scrollLeft = scrolled[index] ?? 0));
    document.title = page.title;
    offline.hidden = true;
  } catch {
    offline.hidden = false;
  }
}

setInterval(refresh, 10000);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
