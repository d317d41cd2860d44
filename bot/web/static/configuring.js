// Set-up and settings work without this file, which only saves clicks, hides needless fields and shows a wait.

for (const input of document.querySelectorAll("input[data-sends]")) {
  const button = input.form.elements[input.dataset.sends];
  input.addEventListener("change", () => input.files.length && input.form.requestSubmit(button));
}

for (const part of document.querySelectorAll("[data-only-with]")) {
  const form = part.closest("form");
  const update = () => {
    const chosen = [...form.querySelectorAll("select")].map((select) => select.value);
    part.hidden = !part.dataset.onlyWith.split(" ").some((value) => chosen.includes(value));
    for (const input of part.querySelectorAll("input")) input.disabled = part.hidden;
  };
  form.addEventListener("change", update);
  update();
}

document.addEventListener("submit", (event) => {
  if (event.target.querySelector("[aria-busy]")) event.preventDefault(); // A second click would send a second test.
  else if (event.target.method === "post") event.submitter?.setAttribute("aria-busy", "true");
});

addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll("[aria-busy]")) button.removeAttribute("aria-busy");
});
