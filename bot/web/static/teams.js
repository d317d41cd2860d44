// Everything under /teams works without this. It shows that a check is running, and jumps to the line of a mistake.

document.addEventListener("submit", (event) => {
  const button = event.submitter;
  if (!button?.dataset.busy) return;
  const label = button.textContent;
  button.textContent = button.dataset.busy;
  button.setAttribute("aria-busy", "true");
  window.addEventListener("pageshow", () => {
    button.textContent = label;
    button.removeAttribute("aria-busy");
  }, { once: true });
});

document.addEventListener("click", (event) => {
  const number = Number(event.target.dataset?.line);
  if (!number) return;
  event.preventDefault();
  const editor = document.getElementById("field-text");
  const lines = editor.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((length, line) => length + line.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
  editor.scrollTop = (editor.scrollHeight * (number - 1)) / lines.length - editor.clientHeight / 2;
});

document.querySelector("[aria-invalid='true']")?.focus();
