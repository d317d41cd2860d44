// While a message is on its way, its recipients are fetched again until each has an outcome.
async function follow(delay) {
  if (!document.querySelector(".recipients[data-unsettled]")) return;
  await new Promise((resolve) => setTimeout(resolve, delay));
  const response = await fetch(location.origin + location.pathname).catch(() => null);
  const page = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html");
  const [old, fresh] = [document, page].map((each) => each && each.querySelector(".recipients"));
  const isInUse = old.contains(document.activeElement) || old.contains(getSelection().anchorNode);
  if (fresh && !isInUse && fresh.textContent !== old.textContent) old.replaceWith(fresh);
  follow(Math.min(delay * 1.5, 15000));
}

follow(1000);
