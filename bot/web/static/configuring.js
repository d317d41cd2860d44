// Set-up and settings work without this file, which only saves a click and shows that a slow form is on its way.

for (const input of document.querySelectorAll("input[data-sends]")) {
  const button = input.form.elements[input.dataset.sends];
  input.addEventListener("change", () => input.files.length && input.form.requestSubmit(button));
}

document.addEventListener("submit", (event) => {
  if (event.target.querySelector("[aria-busy]")) event.preventDefault(); // A second click would send a second test.
  else if (event.target.method === "post") event.submitter?.setAttribute("aria-busy", "true");
});

addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll("[aria-busy]")) button.removeAttribute("aria-busy");
});
